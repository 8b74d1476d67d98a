"""The share of `local`'s hits that `search` and its peers find, by identity; and how its time grows."""

import random
import sys
from itertools import pairwise
from pathlib import Path

from race import timed
from simulate import Record, with_changes
from workloads import load_from, write_fasta

PROTEINS = "doc/mmseqs2/example-data/{}.fasta.gz"
ECOLI = "doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz"
KLEBSIELLA = "doc/kleborate/examples/data/NTUH-K2044.fna.xz"
OURS = "{program} search -t 1 {queries} {database} --format blast6"
EXACT = "{program} local {queries} {database} --format blast6 --max-evalue 1e-5"
EFFORTS = {"`search`": OURS, "`--effort 2`": f"{OURS} --effort 2", "`--effort 8`": f"{OURS} --effort 8"}
BLAST = "-query {queries} -db {cache}/blast -evalue 1e-5 -outfmt 6"
OF_PROTEIN = {
    "blastp": f"blastp {BLAST} -comp_based_stats 0",
    "DIAMOND": "diamond blastp -p 1 -q {queries} -d {cache}/diamond -e 1e-5 -k 500 --comp-based-stats 0 --masking 0",
    "MMseqs2": "mmseqs easy-search {queries} {database} {cache}/hits {cache}/mmseqs -e 1e-5 --threads 1 -v 0",
}
OF_DNA = {"`blastn -task blastn`": f"blastn -task blastn -dust no {BLAST}"}


def search(command: str, words: dict[str, str]) -> tuple[float, list[list[str]]]:
    """Its seconds, and the fields of its rows."""
    cache = Path(words["cache"])
    run = timed([word.format(**words) for word in command.split()], cache / "out")
    lines = (cache / "hits").read_text().splitlines() if command.startswith("mmseqs") else run.lines
    return run.seconds, [line.split("\t") for line in lines]


def print_recall(exact: str, tools: dict[str, str], edges: list[int], words: dict[str, str]) -> None:
    rows = search(exact, words)[1]
    bins = [{(row[0], row[1]) for row in rows if low < float(row[2]) <= high} for low, high in pairwise(edges)]
    print("\n| Identity |", " | ".join(f"to {high}%" for high in edges[1:]), "| Seconds |")
    print("|---|" + "--:|" * len(edges))
    print("| pairs of `local` |", " | ".join(f"{len(pairs):,}" for pairs in bins), "| |")
    for name, command in tools.items():
        seconds, rows = search(command, words)
        found = {(row[0], row[1]) for row in rows}
        shares = (f"{len(pairs & found) / max(1, len(pairs)):.0%}" for pairs in bins)
        print(f"| {name} |", " | ".join(shares), f"| {seconds:.1f} |", flush=True)


def files(words: dict[str, str], queries: list[Record], database: list[Record]) -> dict[str, str]:
    sides = {"queries": queries, "database": database}
    # Some peers shorten UniProt's names.
    sides = {side: [(f"{side}{at}", letters) for at, (_, letters) in enumerate(it)] for side, it in sides.items()}
    return words | {name: str(write_fasta(Path(words["cache"], f"{name}.fa"), it)) for name, it in sides.items()}


def main(program: str, cache: Path) -> None:
    rng, words = random.Random(1), {"program": program, "cache": str(cache)}
    queries, database = (load_from(cache / "packages", PROTEINS.format(name)) for name in ("QUERY", "DB"))
    words = files(words, queries[::10], database)
    search("makeblastdb -dbtype prot -in {database} -out {cache}/blast", words)
    search("diamond makedb --in {database} -d {cache}/diamond", words)
    print_recall(EXACT, EFFORTS | OF_PROTEIN, [0, 25, 30, 40, 60, 100], words)

    print("\n| Queries | Database | Seconds |\n|--:|--:|--:|")
    for some, part in (queries[::10], database[::10]), (queries, database[::10]), (queries[::10], database):
        seconds = search(OURS, files(words, some, part))[0]
        print(f"| {len(some):,} | {len(part):,} | {seconds:.2f} |")

    genome = load_from(cache / "packages", ECOLI)[0][1]
    starts = rng.sample(range(len(genome) - 600), 300)
    genes = [(f"g{at}", with_changes(rng, genome[at : at + 600], rng.choice([0, 0.1]))) for at in starts]
    words = files(words, genes, load_from(cache / "packages", KLEBSIELLA))
    search("makeblastdb -dbtype nucl -in {database} -out {cache}/blast", words)
    print_recall(f"{EXACT} --strand both", EFFORTS | OF_DNA, [0, 65, 70, 75, 80, 100], words)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
