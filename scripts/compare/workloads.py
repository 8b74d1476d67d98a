"""Cuts the workloads out of the public data that Debian's example packages ship.

Each workload is a folder with query.fa and, unless it is all against all, target.fa, one line a sequence.
"""

import gzip
import lzma
import random
import subprocess
from pathlib import Path

from Bio import SeqIO
from simulate import Record, other_strand, simulated_reads

Pair = tuple[str, str]


def read_fasta(path: Path) -> list[Record]:
    lines = path.read_text().splitlines()
    return [(name[1:], letters) for name, letters in zip(lines[::2], lines[1::2], strict=True)]


def write_fasta(path: Path, records: list[Record]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in records))
    return path


def windows(genome: list[Record], size: int, step: int) -> list[Record]:
    letters = genome[0][1]
    return [(f"w{at}", letters[at : at + size]) for at in range(0, len(letters) - size, step)]


def load_from(packages: Path, name: str) -> list[Record]:
    path = packages / "usr/share" / name
    with {".gz": gzip.open, ".xz": lzma.open}.get(path.suffix, open)(path, "rt") as text:  # type: ignore[operator]
        return [(r.id, str(r.seq).upper()) for r in SeqIO.parse(text, "fastq" if ".fastq" in name else "fasta")]


def make(packages: Path, out: Path, seed: int) -> None:
    rng = random.Random(seed)

    def load(name: str) -> list[Record]:
        return load_from(packages, name)

    def workload(name: str, queries: list[Record], targets: list[Record] | None = None) -> None:
        write_fasta(out / name / "query.fa", queries)
        if targets:
            write_fasta(out / name / "target.fa", targets)

    def paired(name: str, pairs: list[Pair]) -> None:
        workload(
            name, [(f"q{i}", q) for i, (q, _) in enumerate(pairs)], [(f"t{i}", t) for i, (_, t) in enumerate(pairs)]
        )

    def mapped(reads: list[Record], genome: list[Record], preset: str, flank: int = 0) -> list[Pair]:
        """Each read's mapped part with the stretch of genome under it; with a flank, the whole read."""
        files = [write_fasta(out / "genome.fa", genome), write_fasta(out / "reads.fa", reads)]
        command = ["minimap2", "-c", "--secondary=no", *preset.split(), *map(str, files)]
        paf = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL)
        read, contig, pairs = dict(reads), dict(genome), []
        for row in (line.split("\t") for line in paf.splitlines()):
            query = read[row[0]] if flank else read[row[0]][int(row[2]) : int(row[3])]
            target = contig[row[5]][max(0, int(row[7]) - flank) : int(row[8]) + flank]
            pairs.append((query if row[4] == "+" else other_strand(query), target))
        return pairs

    proteins = [record for record in load("doc/mmseqs2/example-data/QUERY.fasta.gz") if len(record[1]) < 1200]
    workload("protein-search", rng.sample(proteins, 16), load("doc/mmseqs2/example-data/DB.fasta.gz"))

    illumina = load("doc/gasic/examples/reads/SRR059298_subset.fastq.gz")
    viruses = [load(f"doc/gasic/examples/genomes/{name}.fasta.gz")[0] for name in ("dwv", "vdv1")]
    workload("reads-local", rng.sample(illumina, 8000), viruses[:1])
    paired("short-pairs", [pair for virus in viruses for pair in mapped(illumina, [virus], "-x sr -k13 -w5", flank=16)])

    workload("amplicons", rng.sample(load("microbiomeutil-data/RESOURCES/rRNA16S.gold.fasta"), 64))

    klebsiella = load("doc/kleborate/examples/data/Klebs_HS11286.fna.xz")
    nanopore = mapped(load("doc/python3-nanoget/examples/nanotest/reads.fastq.gz"), klebsiella, "-x map-ont")
    paired("ont-edit", nanopore)
    paired("ont-global", rng.sample([pair for pair in nanopore if len(pair[0]) <= 15_000], 120))
    paired("ont-banded", [(q, t) for q, t in nanopore if abs(len(q) - len(t)) <= 512])

    aureus = [load(f"doc/ragout/examples/S.Aureus/references/{name}.fasta.gz") for name in ("COL", "N315")]
    strains = mapped(windows(aureus[0], 10_000, 10_000), aureus[1], "-x asm5")
    paired("strain-pairs", [pair for pair in strains if len(pair[0]) > 9000])

    pylori = [load(f"doc/ragout/examples/H.Pylori/references/{name}.fasta.gz") for name in ("G27", "SJM180")]
    long_pairs = mapped(windows(pylori[0], 100_000, 50_000), pylori[1], "-x asm20 -z 20000,20000")
    collinear = [(q, t) for q, t in long_pairs if len(q) > 99_000 and abs(len(q) - len(t)) < 5000]
    paired("long-pair", [rng.choice(collinear)])

    # No 500 kb of these two genomes is free of rearrangements, so five collinear stretches are joined.
    pieces = rng.sample(collinear, 5)
    paired("ultralong-edit", [("".join(q for q, _ in pieces), "".join(t for _, t in pieces))])

    ecoli = load("doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz")
    starts = [rng.randrange(len(ecoli[0][1]) - 23) for _ in range(96)]
    workload("primer-find", [(f"p{i}", ecoli[0][1][at : at + 23]) for i, at in enumerate(starts)], ecoli)
    paired("ont-two-pieces", rng.sample([pair for pair in nanopore if len(pair[0]) <= 15_000], 120))
    workload("protein-pairs", rng.sample([r for r in proteins if len(r[1]) < 1000 and not set(r[1]) & set("UOJ")], 200))

    # 18S amplicons of about 380 bases, the most abundant first.
    marine = [(name.split(";")[0], it) for name, it in load("doc/vsearch-examples/BioMarKs50k.fsa.gz") if len(it) > 100]
    workload("short-amplicons", rng.sample(marine, 240))
    workload("edit-matrix", rng.sample(marine, 1200))
    workload("near-duplicates", rng.sample(marine, 5000))
    workload("otu-search", rng.sample(marine[10_000:], 3000), marine[:10_000])

    mature, hairpins = (
        [(name, letters.replace("U", "T")) for name, letters in load(f"doc/seqkit-examples/tests/{kind}.fa.gz")]
        for kind in ("mature", "hairpin")
    )
    workload("near-words", rng.sample(mature, 12_000))
    workload("mirna-find", [record for record in mature if record[0].startswith("hsa-")], hairpins)

    close, distant = (
        load(f"doc/{name}")[0][1]
        for name in ("ragout/examples/E.Coli/references/DH1.fasta.gz", "bowtie/examples/genomes/NC_008253.fna.gz")
    )
    contigs = load("doc/ragout/examples/E.Coli/mg1655_contigs.fasta.gz")
    workload("genome-reads", simulated_reads(rng, close, 200_000, 150), ecoli)
    workload("strain-reads", simulated_reads(rng, distant, 100_000, 150), contigs)
    workload("long-reads", simulated_reads(rng, aureus[0][0][1], 1000, 10_000), aureus[1])
