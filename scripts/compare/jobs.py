"""Times the seeded commands beside the tool that people use for each whole job. Run it through scripts/compare.sh."""

import argparse
import gzip
import random
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from race import Run, timed
from simulate import Record, simulated_long_reads, simulated_pairs
from workloads import load_from, write_fasta

HUMAN = "doc/smalt/test/data/hs37chrXtrunc.fa.gz"
KLEBSIELLA = "doc/kleborate/examples/data/Klebs_HS11286.fna.xz"
RAGOUT = "doc/ragout/examples/{}.fasta.gz"
UNMAPPED = 4
PROOFS = ("whole", "part", "place")
# Each gives the texts of a job's files of queries, from the folder of the packages and the reference.
Queries = Callable[[Path, list[Record]], list[str]]


@dataclass(frozen=True)
class Commands:
    """Shell commands, run in the job's folder. `prepare` builds what either side stores, and is not timed."""

    ours: str
    peer: str
    theirs: str
    prepare: str = "true"


@dataclass(frozen=True)
class Job:
    title: str
    commands: Commands
    reference: str
    queries: Queries


def fastq(reads: list[Record]) -> str:
    return "".join(f"@{name}\n{letters}\n+\n{'I' * len(letters)}\n" for name, letters in reads)


def fasta(records: list[Record]) -> str:
    return "".join(f">{name}\n{letters}\n" for name, letters in records)


def shipped(name: str) -> Queries:
    def queries(packages: Path, _: list[Record]) -> list[str]:
        content = gzip.decompress((packages / "usr/share" / name).read_bytes())
        if ".bam" in name:
            content = subprocess.run(["samtools", "fastq", "-"], input=content, capture_output=True, check=True).stdout
        return [content.decode()]

    return queries


def pairs(count: int) -> Queries:
    return lambda _, genome: [fastq(reads) for reads in simulated_pairs(random.Random(0), genome, count)]


def long_reads(count: int) -> Queries:
    return lambda _, genome: [fastq(simulated_long_reads(random.Random(0), genome, count))]


def stretches(name: str, count: int) -> Queries:
    def queries(packages: Path, _: list[Record]) -> list[str]:
        rng = random.Random(0)
        genome = load_from(packages, name)[0][1]
        starts = rng.sample(range(len(genome) - 2000), count)
        return [fasta([(f"g{at}", genome[at : at + rng.randrange(300, 2000)]) for at in starts])]

    return queries


SHORT = Commands("map -x short reference.fa queries*", "strobealign", "strobealign -t 1 reference.fa queries*")
LONG = Commands("map -x nanopore reference.fa queries*", "minimap2", "minimap2 -t 1 -ax map-ont reference.fa queries*")
LONG_SAVED = Commands(
    "map -x nanopore reference.adx queries*",
    "minimap2",
    "minimap2 -t 1 -ax map-ont reference.mmi queries*",
    "antidiag index reference.fa -o reference.adx && minimap2 -x map-ont -d reference.mmi reference.fa",
)
GENOMES = Commands(
    "compare --format paf queries* reference.fa", "minimap2", "minimap2 -t 1 -c --eqx -x asm20 reference.fa queries*"
)
GENES = Commands(
    "search --format blast6 queries* reference.fa",
    "blastn",
    "blastn -task blastn -dust no -evalue 1e-5 -outfmt 6 -query queries* -db reference.fa",
    "makeblastdb -dbtype nucl -in reference.fa",
)
PROTEINS = Commands(
    "search --top 10 --format blast6 queries* reference.fa",
    "DIAMOND",
    "diamond blastp -p 1 -k 10 -e 1e-5 --comp-based-stats 0 --masking 0 -q queries* -d reference",
    "diamond makedb --in reference.fa -d reference",
)
JOBS = {
    "virus-reads": Job(
        "100,000 real Illumina reads, a virus",
        SHORT,
        "doc/gasic/examples/genomes/dwv.fasta.gz",
        shipped("doc/gasic/examples/reads/SRR059298_subset.fastq.gz"),
    ),
    "ecoli-pairs": Job(
        "150,000 simulated pairs, *E. coli*", SHORT, RAGOUT.format("E.Coli/references/MG1655-K12"), pairs(150_000)
    ),
    "malaria-pairs": Job(
        "60,000 simulated pairs, *Plasmodium*", SHORT, "doc/smalt/test/data/genome_1.fa.gz", pairs(60_000)
    ),
    "human-pairs": Job("150,000 simulated pairs, 70 Mb of human X", SHORT, HUMAN, pairs(150_000)),
    "nanopore": Job(
        "989 real nanopore reads, *Klebsiella*",
        LONG,
        KLEBSIELLA,
        shipped("doc/python3-nanoget/examples/nanotest/alignment.bam.gz"),
    ),
    "human-long": Job(
        "3,000 simulated nanopore reads, 70 Mb of human X, saved indexes", LONG_SAVED, HUMAN, long_reads(3000)
    ),
    "close-genomes": Job(
        "`compare`, *S. aureus* contigs and another strain",
        GENOMES,
        RAGOUT.format("S.Aureus/references/N315"),
        shipped(RAGOUT.format("S.Aureus/usa300_contigs")),
    ),
    "shuffled-genomes": Job(
        "`compare`, two *H. pylori* strains",
        GENOMES,
        RAGOUT.format("H.Pylori/references/SJM180"),
        shipped(RAGOUT.format("H.Pylori/references/G27")),
    ),
    "gene-search": Job(
        "`search`, 2,000 stretches of *E. coli* in *Klebsiella*",
        GENES,
        KLEBSIELLA,
        stretches(RAGOUT.format("E.Coli/references/MG1655-K12"), 2000),
    ),
    "proteome": Job(
        "`search --top 10`, 500 proteins against 20,000",
        PROTEINS,
        "doc/mmseqs2/example-data/DB.fasta.gz",
        shipped("doc/mmseqs2/example-data/QUERY.fasta.gz"),
    ),
}


def proved_shares(lines: list[str]) -> str:
    """Of the mapped rows, from their tags. `search` has none."""
    is_sam = bool(lines) and lines[0].startswith("@")
    rows = [line for line in lines if not line.startswith("@")]
    mapped = [line for line in rows if not (is_sam and int(line.split("\t")[1]) & UNMAPPED)]
    levels = [tag[1] for line in mapped if (tag := re.search(r"\tpv:Z:(\w+)", line))]
    return ", ".join(f"{levels.count(level) / len(levels):.0%}" for level in PROOFS) if levels else ""


def run_job(job: Job, program: Path, cache: Path, folder: Path, runs: int) -> str:
    def shell(command: str) -> Run:
        script = f'cd "$1" && PATH="$2:$3:$PATH" && {command}'
        return timed(["sh", "-c", script, "sh", str(folder), str(program.parent), str(cache / "bin")], cache / "out")

    reference = load_from(cache / "packages", job.reference)
    write_fasta(folder / "reference.fa", reference)
    for number, text in enumerate(job.queries(cache / "packages", reference), 1):
        (folder / f"queries{number}").write_text(text)
    shell(job.commands.prepare)
    rounds = [(shell(job.commands.theirs), shell(f"antidiag {job.commands.ours} -t 1")) for _ in range(runs)]
    peer, ours = map(min, zip(*rounds, strict=True))
    return (
        f"| {job.title} | {job.commands.peer} | {peer.seconds:.2f} | {peer.megabytes:.0f} | {ours.seconds:.2f} "
        f"| {ours.megabytes:.0f} | {peer.seconds / ours.seconds:.1f} | {proved_shares(ours.lines)} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("jobs", nargs="*", default=list(JOBS))
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_intermixed_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"no job {', '.join(unknown)}; there are {', '.join(JOBS)}")
    print("| Job | Peer | Peer, s | Peer, MB | antidiag, s | antidiag, MB | Times faster | `whole`, `part`, `place` |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for name in options.jobs:
        folder = options.cache / "jobs" / name
        print(run_job(JOBS[name], options.program.resolve(), options.cache, folder, options.runs), flush=True)


if __name__ == "__main__":
    main()
