"""How often peers miss the optimum, how a read's time grows with the reference, and what a MAPQ is worth."""

import random
import re
import sys
from pathlib import Path

from race import Run, timed, workload_folder
from simulate import Record, simulated_pairs, simulated_reads
from workloads import load_from, read_fasta, write_fasta

READS = 30_000
# The time of a large index varies by more than few reads take, so a fast mapper gets the reads this many times over.
REPEATS = 20
# bwa's scoring, with one gap piece and no charge or bonus for clipping.
MINIMAP2 = "minimap2 -t 1 -a --secondary=no -A 1 -B 4 -O 6 -E 1 --end-bonus 0"
# Unmapped, secondary or supplementary.
NOT_PRIMARY = 4 | 256 | 2048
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


def placements(lines: list[str]) -> list[tuple[int, bool]]:
    """Each primary row's MAPQ, and whether it misses the fragment that its name gives."""
    found = []
    for name, flag, record, position, quality, cigar, *_ in (line.split("\t") for line in lines if line[0] != "@"):
        if not int(flag) & NOT_PRIMARY:
            _, source, start, end = name.split("|")
            columns = sum(int(length) for length in re.findall(r"(\d+)[MD]", cigar))
            overlaps = record == source and int(start) - columns < int(position) - 1 < int(end)
            found.append((int(quality), not overlaps))
    return found


def print_quality_table(outputs: list[list[str]]) -> None:
    print("\n| MAPQ | Our rows | Wrong | bwa mem's rows | Wrong |\n|---|--:|--:|--:|--:|")
    mappers = [placements(lines) for lines in outputs]
    for low, high in [(0, 0), (1, 9), (10, 19), (20, 29), (30, 59), (60, 60)]:
        wrong = [[is_wrong for quality, is_wrong in rows if low <= quality <= high] for rows in mappers]
        title = f"{low} to {high}" if low < high else low
        print(f"| {title} |", " | ".join(f"{len(rows):,} | {sum(rows):,}" for rows in wrong), "|")


def print_qualities(program: str, cache: Path) -> None:
    genome = load_from(cache / "packages", HUMAN)
    reference = str(write_fasta(cache / "ref.fa", genome))
    mates = simulated_pairs(random.Random("0human-pairs"), genome, 150_000)
    files = [str(write_fasta(cache / f"reads{number}.fa", reads)) for number, reads in enumerate(mates)]
    timed(["bwa", "index", reference], cache / "out")
    commands = [[program, "map", "-x", "short"], ["bwa", "mem"]]
    print_quality_table([timed([*command, reference, *files], cache / "out").lines for command in commands])


if __name__ == "__main__":
    tables = {"misses": print_misses, "scaling": print_scaling, "qualities": print_qualities}
    for table in sys.argv[3:] or tables:
        tables[table](sys.argv[1], Path(sys.argv[2]))
