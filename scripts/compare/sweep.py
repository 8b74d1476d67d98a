"""Sweeps length against identity for each mode, traced, beside the fastest exact peer at each point."""

import argparse
import random
import subprocess
import sys
from pathlib import Path

import chart
from race import DNA, Run, timed
from simulate import with_changes
from workloads import write_fasta

LENGTHS = [20, 50, 150, 500, 2000, 10_000, 100_000]
IDENTITIES = [100, 99, 95, 85, 75, 60]
# Our arguments, and the routines of peers.c that solve the same problem.
MODES = {
    "global": (f"global {DNA}", ["ksw2", "biwfa"]),
    "semiglobal": (f"semiglobal {DNA}", ["parasail-infix"]),
    "local": (f"local {DNA}", ["parasail-local-traced"]),
    "edit": ("edit", ["edlib"]),
}
# Beyond this length a whole table of tracebacks does not fit. Then parasail only scores, and ksw2 is left out.
LONGEST_TRACED = 20_000
BEYOND = {"parasail-infix": "parasail-infix-score", "parasail-local-traced": "parasail-local-score", "ksw2": "biwfa"}
MOST_PAIRS, MOST_CELLS = 30_000, 200_000_000
PATIENCE_SECONDS = 3
BRIEF_SECONDS, BRIEF_ROUNDS = 0.06, 10
# A shorter run of a peer is repeated, as ours always is.
SHORT_RUN_SECONDS = 0.1


def make_pairs(folder: Path, length: int, identity: int) -> list[str]:
    rng, count = random.Random(length + identity), max(1, min(MOST_PAIRS, MOST_CELLS // length**2))
    targets = ["".join(rng.choices("ACGT", k=length)) for _ in range(count)]
    queries = [with_changes(rng, target, 1 - identity / 100) for target in targets]
    sides = {"query.fa": queries, "target.fa": targets}
    return [str(write_fasta(folder / name, [("s", it) for it in side])) for name, side in sides.items()]


def peer_run(routine: str, files: list[str], cache: Path) -> Run:
    """A peer that runs out of patience counts as having taken just that long."""
    try:
        return timed(["timeout", str(PATIENCE_SECONDS), str(cache / "peers"), routine, *files], cache / "out")
    except subprocess.CalledProcessError:
        return Run(PATIENCE_SECONDS, 0, [])


def ratio(program: str, mode: str, files: list[str], length: int, cache: Path) -> float:
    arguments, routines = MODES[mode]
    command = [program, *arguments.split(), "--paired", "--quiet", "--threads", "1", *files]
    ours = min(timed(command, cache / "out") for _ in range(3))
    fitting = {BEYOND.get(it, it) if length > LONGEST_TRACED else it for it in routines}
    peer, fastest = min((peer_run(routine, files, cache), routine) for routine in fitting)
    if peer.seconds < SHORT_RUN_SECONDS:
        peer = min(peer, *(peer_run(fastest, files, cache) for _ in range(2)))
    # A moment's load on the machine would decide a run of milliseconds, so those take turns many times.
    for _ in range(BRIEF_ROUNDS if peer.seconds < BRIEF_SECONDS else 0):
        ours, peer = min(ours, timed(command, cache / "out")), min(peer, peer_run(fastest, files, cache))
    if peer.lines and [line.split("\t")[3] for line in ours.lines[1:]] != peer.lines:
        sys.exit(f"{mode} at {length}: the scores differ from the peer's")
    return peer.seconds / ours.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("cache", type=Path)
    parser.add_argument("--chart", type=Path)
    options = parser.parse_args()
    ratios: dict[str, list[list[float]]] = {mode: [[] for _ in IDENTITIES] for mode in MODES}
    for length in LENGTHS:
        for row, identity in enumerate(IDENTITIES):
            files = make_pairs(options.cache / "sweep", length, identity)
            for mode, table in ratios.items():
                table[row].append(ratio(options.program, mode, files, length, options.cache))
            print(
                f"{length:7} {identity:4}%", *(f"{mode} {it[row][-1]:6.1f}" for mode, it in ratios.items()), flush=True
            )
    if options.chart:
        options.chart.write_text(
            chart.heat_maps(ratios, [f"{it:,}" for it in LENGTHS], [f"{it}%" for it in IDENTITIES])
        )


if __name__ == "__main__":
    main()
