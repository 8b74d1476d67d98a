"""How often minimap2 and bwa mem miss the optimum, and how the time for a read grows with the reference."""

import random
import re
import sys
from pathlib import Path

from race import Run, timed, workload_folder
from workloads import Record, load_from, read_fasta, simulated_reads, write_fasta

READS = 30_000
# The time of a large index varies by more than few reads take, so a fast mapper gets the reads this many times over.
REPEATS = 20
# bwa's scoring, with one gap piece and no charge or bonus for clipping.
MINIMAP2 = "minimap2 -t 1 -a --secondary=no -A 1 -B 4 -O 6 -E 1 --end-bonus 0"
HUMAN = "doc/smalt/test/data/hs37chrXtrunc.fa.gz"


def best_scores(sam: Run) -> dict[str, int]:
    """Scored anew from each record's CIGAR and NM, since minimap2's AS can differ from its alignment's score."""
    scores: dict[str, int] = {}
    for fields in (line.split("\t") for line in sam.lines if not line.startswith("@")):
        if edits := re.search(r"\tNM:i:(\d+)", "\t".join(fields[10:])):
            runs = [(op, int(length)) for length, op in re.findall(r"(\d+)(\D)", fields[5])]
            pairs, gaps = sum(n for op, n in runs if op == "M"), [n for op, n in runs if op in "ID"]
            score = pairs - 5 * (int(edits[1]) - sum(gaps)) - sum(6 + length for length in gaps)
            scores[fields[0]] = max(score, scores.get(fields[0], 0))
    return scores


def print_misses(program: str, cache: Path) -> None:
    print(
        "| Reads | We map | Peer | Scores lower | By 10 or more | Not mapped | Scores higher |\n|---|--:|---|--:|--:|--:|--:|"
    )
    for name, preset in [("genome-reads", "sr"), ("strain-reads", "sr"), ("long-reads", "map-hifi")]:
        reads, reference = (str(workload_folder(cache, 0) / name / file) for file in ("query.fa", "target.fa"))
        ours = best_scores(timed([program, "map", reference, reads], cache / "out"))
        timed(["bwa", "index", "-p", str(cache / "index"), reference], cache / "out")
        peers = {
            "minimap2": ["minimap2", "-x", preset, *MINIMAP2.split()[1:], reference, reads],
            "bwa mem": ["bwa", "mem", "-L", "0", str(cache / "index"), reads],
        }
        for peer, command in peers.items():
            theirs = best_scores(timed(command, cache / "out"))
            behind = [score - theirs[read] for read, score in ours.items() if read in theirs]
            counts = [sum(it > 0 for it in behind), sum(it >= 10 for it in behind), len(ours) - len(behind)]
            counts.append(sum(it < 0 for it in behind))
            print(f"| {name} | {len(ours):,} | {peer} |", " | ".join(f"{count:,}" for count in counts), "|", flush=True)


def mapped(command: list[str], reference: Path, reads: list[Record]) -> Run:
    file = write_fasta(reference.with_name("reads.fa"), reads)
    return timed([*command, str(reference), str(file)], reference.with_name("out"))


def print_scaling(program: str, cache: Path) -> None:
    human = load_from(cache / "packages", HUMAN)[0][1]
    ecoli = read_fasta(workload_folder(cache, 0) / "genome-reads/target.fa")
    references = {f"{size} Mb of human chromosome X": [("X", human[-size * 10**6 :])] for size in (1, 10, 70)}
    references["E. coli, 4.6 Mb"] = ecoli
    references["Plasmodium falciparum, AT-rich, 23 Mb"] = load_from(
        cache / "packages", "doc/smalt/test/data/genome_1.fa.gz"
    )
    references["contigs"] = load_from(cache / "packages", "doc/smalt/test/data/contigs.fa.gz")
    print(
        "\n| Reference | Index, s | Each read, µs | MB | minimap2: index, s | Each read, µs |\n|---|--:|--:|--:|--:|--:|"
    )
    for title, records in references.items():
        source = "".join(letters for _, letters in records).replace("N", "")
        reads = simulated_reads(random.Random(1), source, READS, 150)
        reference, few, cells = write_fasta(cache / "ref.fa", records), READS // 50, []
        for command in ([program, "map", "-t", "1"], ["minimap2", "-t", "1", "-ax", "sr"]):
            short, long = (mapped(command, reference, some) for some in (reads[:few], reads))
            count = READS
            if long.seconds < short.seconds + 0.5:
                long, count = mapped(command, reference, reads * REPEATS), READS * REPEATS
            each = (long.seconds - short.seconds) / (count - few)
            cells += [f"{short.seconds - few * each:.2f}", f"{1e6 * each:.0f}", f"{long.megabytes:.0f}"]
        title = title.replace("contigs", f"{len(records):,} contigs, {len(source) / 1e6:.0f} Mb")
        print(f"| {title} |", " | ".join(cells[:-1]), "|", flush=True)


if __name__ == "__main__":
    for table in sys.argv[3:] or ["misses", "scaling"]:
        {"misses": print_misses, "scaling": print_scaling}[table](sys.argv[1], Path(sys.argv[2]))
