"""The Python package beside parasail and RapidFuzz, on one thread. A time is the best of five runs."""

import random
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import antidiag
import parasail
from race import workload_folder
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from simulate import with_changes
from workloads import read_fasta


def compare(job: str, ours: Callable[[], object], peer: str, theirs: Callable[[], object]) -> None:
    rounds = [[timeit.timeit(run, number=1) for run in (ours, theirs)] for _ in range(5)]
    our_seconds, their_seconds = map(min, zip(*rounds, strict=True))
    print(
        f"| {job} | {our_seconds:.3f} | {peer} | {their_seconds:.3f} | {their_seconds / our_seconds:.1f} |", flush=True
    )


def main() -> None:
    rng, matrix = random.Random(1), parasail.matrix_create("ACGT", 2, -3)
    aligner, edits = antidiag.Aligner(threads=1), antidiag.Aligner("edit", threads=1)
    targets = ["".join(rng.choices("ACGT", k=200)) for _ in range(10_000)]
    print("| Job | antidiag, s | Peer | Peer, s | Times faster |\n|---|--:|---|--:|--:|")

    def compare_pairs(identity: int) -> None:
        queries = [with_changes(rng, target, 1 - identity / 100) for target in targets]
        pairs, job = list(zip(queries, targets, strict=True)), f"10,000 pairs of 200 at {identity}% identity"

        def theirs() -> object:
            return [parasail.nw_trace_scan_16(q, t, 7, 2, matrix).cigar.decode for q, t in pairs]

        compare(f"{job}, a loop of `align`", lambda: [aligner.align(q, t).cigar for q, t in pairs], "parasail", theirs)
        compare(
            "the same, `align_pairs`",
            lambda: [it.cigar for it in aligner.align_pairs(queries, targets)],
            "parasail",
            theirs,
        )

    compare_pairs(95)
    compare_pairs(75)
    words = [["".join(rng.choices("etaoinshr", k=rng.randint(4, 10))) for _ in range(2)] for _ in range(500_000)]
    ours, theirs = antidiag.distance, Levenshtein.distance
    compare(
        "500,000 pairs of words, a loop of `distance`",
        lambda: [ours(a, b) for a, b in words],
        "RapidFuzz",
        lambda: [theirs(a, b) for a, b in words],
    )
    genes = [letters for _, letters in read_fasta(workload_folder(Path(sys.argv[2]), 0) / "edit-matrix/query.fa")]
    some, others = genes[:600], genes[600:]
    compare(
        "600 amplicons against 600, `score_matrix` of edits",
        lambda: edits.score_matrix(some, others),
        "RapidFuzz",
        lambda: process.cdist(some, others, scorer=theirs),
    )


if __name__ == "__main__":
    main()
