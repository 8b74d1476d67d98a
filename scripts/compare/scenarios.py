"""Times the jobs that the main comparison does not cover: other modes and scorings, hard long pairs, threads.

Some jobs have a peer. parasail's time is that of the better of its scan and striped routines, without reading or writing.
"""

import argparse
import gzip
import random
import time
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import parasail
from Bio.Seq import Seq
from race import DNA as AS_BIWFA
from race import timed, workload_folder
from simulate import with_changes
from workloads import read_fasta, write_fasta

DNA = "2,3,7,2"
RIBOSOMAL = 223_770  # where the 16S gene rrsH starts in E. coli K-12


@dataclass(frozen=True)
class Scenario:
    title: str
    arguments: str
    # BiWFA, Sassy, or parasail's routine with a * for its method and then its scoring in its own gap convention
    rival: str = ""


SCENARIOS = [
    Scenario("4 proteins against 20,000, `global --top 10`", "global p4 db --top 10", "nw_*_16 blosum62,12,1"),
    Scenario("the same, `semiglobal`", "semiglobal p4 db --top 10", "sg_dx_*_16 blosum62,12,1"),
    Scenario("the same, `local`, every pair traced", "local p4 db", "sw_trace_*_16 blosum62,12,1"),
    Scenario("the same, `local --top 10 --simd sse4`", "local p4 db --top 10 --simd sse4", "sw_*_sat blosum62,12,1"),
    Scenario(
        "one protein of 1,000 against 100,000, `local --top 10`", "local p1 db5 --top 10", "sw_*_sat blosum62,12,1"
    ),
    Scenario("10,000 protein pairs, `global --paired`", "global da dz --paired", "nw_trace_*_16 blosum62,12,1"),
    Scenario(
        "8,000 reads against a virus, `local --preset emboss`", "local rq rt --preset emboss", "sw_*_sat 10,8,20,1"
    ),
    Scenario("the same, `local --ambiguous iupac`", "local rq rt --ambiguous iupac", f"sw_*_sat {DNA}"),
    Scenario("the same, `semiglobal`", "semiglobal rq rt", f"sg_dx_*_16 {DNA}"),
    Scenario("40,000 reads of 150 in windows, `local`", "local r150 w150 --paired", f"sw_trace_*_16 {DNA}"),
    Scenario(
        "40,000 reads of 300 in windows, `semiglobal`", "semiglobal r300 w300 --paired", f"sg_dx_trace_*_16 {DNA}"
    ),
    Scenario("short-pairs to SAM", "semiglobal sq st --paired --format sam", f"sg_dx_trace_*_16 {DNA}"),
    Scenario("short-pairs from gzip", "semiglobal sq.gz st.gz --paired"),
    Scenario("1,500 pairs of 100 to 30,000 at 15%, `global`", "global mixed mixed15 --paired"),
    Scenario("4,000 pairs of 1 kb at 0.1%, `global`", f"global k1 k1near --paired {AS_BIWFA}", "BiWFA"),
    Scenario("400 pairs of 10 kb at 0.1%, `global`", f"global k10 k10near --paired {AS_BIWFA}", "BiWFA"),
    Scenario("1 Mb at 0.1%, `global`", f"global m1 m1near {AS_BIWFA}", "BiWFA"),
    Scenario("100 kb at 5%, `global`", "global k100 k100at5"),
    Scenario("the same, `local`", "local k100 k100at5", f"sw_*_32 {DNA}"),
    Scenario("100 kb at 1% with a 30 kb insertion, `global`", "global k100 inserted"),
    Scenario("100 kb at 1% with 20 kb of N, `global`", "global k100 masked"),
    Scenario("100 kb of a 171-base tandem repeat, `global`", "global tandem1 tandem2"),
    Scenario("500 bases against 1 Mb, `global`", "global b500 m1"),
    Scenario("1 Mb at 1%, `global`", "global m1 m1at1"),
    Scenario("the same, `local`", "local m1 m1at1"),
    Scenario("the same, `global --band 256`", "global m1 m1at1 --band 256"),
    Scenario("the same, `global --band 1024`", "global m1 m1at1 --band 1024"),
    Scenario("10 kb at 10% in 5 Mb, `semiglobal`", "semiglobal read genome"),
    Scenario("the same, `local`", "local read genome"),
    Scenario("unrelated 200 kb, `global`", "global random1 random2"),
    Scenario("the same, `semiglobal`", "semiglobal random1 random2"),
    Scenario("the same with `--score-only`: one plain fill", "semiglobal random1 random2 --score-only"),
    Scenario("the same, `semiglobal --free-ends all`", "semiglobal random1 random2 --free-ends all"),
    Scenario("one primer in 5 Mb, `find -k 3`", "find primer genome -k 3", "Sassy"),
    Scenario("four patterns of 1 kb in 5 Mb, `find -k 100`", "find genes genome -k 100", "Sassy"),
    Scenario("the same, `find -k 250`", "find genes genome -k 250", "Sassy"),
    Scenario("8 barcodes in a million reads, `find -k 3`", "find barcodes million -k 3"),
    Scenario("2,588 miRNAs in 28,645 hairpins, `find -k 0`", "find mirnas hairpins -k 0"),
    Scenario("the same, `find -k 1`", "find mirnas hairpins -k 1"),
    Scenario("96 primers in 5 Mb of 80% A and T, `find -k 3`", "find at_primers at_rich -k 3", "Sassy"),
    Scenario("a 16S gene against E. coli, `local --strand both`", "local ribosomal genome --strand both"),
    Scenario(
        "the same with `--hits 10 --min-score 1000`", "local ribosomal genome --strand both --hits 10 --min-score 1000"
    ),
    Scenario("a gene of 1,500 against 20,000 proteins, `local --translate`", "local ribosomal db --translate --top 10"),
    Scenario("its six frames as proteins", "local frames db --top 10"),
]


def make(workloads: Path, out: Path) -> None:
    rng = random.Random(1)

    def load(name: str) -> list[str]:
        return [letters for _, letters in read_fasta(workloads / f"{name}.fa")]

    def chance(length: int) -> str:
        return "".join(rng.choices("ACGT", k=length))

    mutated = partial(with_changes, rng)
    genome, database, reads = load("primer-find/target")[0], load("protein-search/target"), load("short-pairs/query")
    mixed, unit = [genome[at * 3000 :][: int(100 * 300 ** rng.random())] for at in range(1500)], chance(171)
    files = {
        "p1": [min(database, key=lambda protein: abs(len(protein) - 1000))],
        "p4": load("protein-search/query")[:4],
        "db": database,
        "db5": database * 5,
        "da": database[:10_000],
        "dz": database[10_000:],
        "rq": load("reads-local/query"),
        "rt": load("reads-local/target"),
        "sq": reads,
        "st": load("short-pairs/target"),
        "mixed": mixed,
        "mixed15": [mutated(letters, 0.15) for letters in mixed],
        "k100": [genome[:100_000]],
        "k100at5": [mutated(genome[:100_000], 0.05)],
        "inserted": [mutated(genome[:50_000] + chance(30_000) + genome[50_000:100_000], 0.01)],
        "masked": [mutated(genome[:40_000], 0.01) + "N" * 20_000 + mutated(genome[60_000:100_000], 0.01)],
        "tandem1": [mutated(unit * 585, 0.02)],
        "tandem2": [mutated(unit * 560, 0.02)],
        "b500": [genome[70_000:70_500]],
        "m1": [genome[:1_000_000]],
        "m1at1": [mutated(genome[:1_000_000], 0.01)],
        "read": [mutated(genome[3_000_000:3_010_000], 0.1)],
        "genome": [genome + chance(5_000_000 - len(genome))],
        "random1": [chance(200_000)],
        "random2": [chance(200_000)],
        "primer": [genome[1000:1023]],
        "barcodes": [chance(24) for _ in range(8)],
        "mirnas": load("mirna-find/query"),
        "hairpins": load("mirna-find/target"),
        "at_rich": ["".join(rng.choices("ACGT", [4, 1, 1, 4], k=5_000_000))],
        "ribosomal": [genome[RIBOSOMAL : RIBOSOMAL + 1500]],
        "million": (reads * 10)[:1_000_000],
    }
    for length in (150, 300):
        files[f"w{length}"] = [genome[at * 100 :][: length + 32] for at in range(40_000)]
        files[f"r{length}"] = [mutated(window[16:-16], 0.02) for window in files[f"w{length}"]]
    for name, length in [("k1", 1000), ("k10", 10_000)]:
        files[name] = [genome[at : at + length] for at in range(0, 4_000_000, length)]
    for name in ("k1", "k10", "m1"):
        files[f"{name}near"] = [mutated(letters, 0.001) for letters in files[name]]
    files["at_primers"] = [files["at_rich"][0][at : at + 23] for at in range(0, 96_000, 1000)]
    strands = [Seq(files["ribosomal"][0]), Seq(files["ribosomal"][0]).reverse_complement()]
    files["frames"] = [str(strand[shift : shift + 1497].translate()) for strand in strands for shift in range(3)]
    files["genes"] = files["k1near"][::1000]
    for name, sequences in files.items():
        write_fasta(out / name, [(f"s{number}", letters) for number, letters in enumerate(sequences)])
    for name in ("sq", "st"):
        (out / f"{name}.gz").write_bytes(gzip.compress((out / name).read_bytes()))


def parasail_seconds(scenario: Scenario, folder: Path) -> float:
    routine, scoring = scenario.rival.split()
    *matrix, gap_open, gap_extend = scoring.split(",")
    scores = parasail.blosum62 if len(matrix) == 1 else parasail.matrix_create("ACGTN", int(matrix[0]), -int(matrix[1]))
    queries, targets = (
        [letters for _, letters in read_fasta(folder / name)] for name in scenario.arguments.split()[1:3]
    )
    pairs = list(zip(queries, targets, strict=True) if "--paired" in scenario.arguments else product(queries, targets))
    times = []
    for method in ("scan", "striped"):
        align, costs, start = (
            getattr(parasail, routine.replace("*", method)),
            (int(gap_open), int(gap_extend)),
            time.perf_counter(),
        )
        for query, target in pairs:
            align(query, target, *costs, scores)
        times.append(time.perf_counter() - start)
    return min(times)


def peer_cell(scenario: Scenario, folder: Path, runs: int) -> str:
    _, query, target, *flags = scenario.arguments.split()
    cache, files = folder.parent, [str(folder / query), str(folder / target)]
    commands = {
        "BiWFA": [str(cache / "peers"), "biwfa"],
        "Sassy": [
            str(cache / "bin/sassy"),
            "search",
            *flags,
            "-j",
            "1",
            *(["--v2"] if query == "at_primers" else []),
            "-f",
        ],
    }
    if command := commands.get(scenario.rival):
        return f"{scenario.rival} {min(timed([*command, *files], cache / 'out') for _ in range(runs)).seconds:.3f}"
    return f"parasail {parasail_seconds(scenario, folder):.2f}" if scenario.rival else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("cache", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    folder = options.cache / "scenarios"
    make(workload_folder(options.cache, 0), folder)
    print("| Job | s | MB | Two threads | Peer, s |\n|---|--:|--:|--:|--:|")
    for scenario in SCENARIOS:
        command, query, target, *flags = scenario.arguments.split()
        line = [options.program, command, str(folder / query), str(folder / target), *flags, "--quiet", "--threads"]
        rounds = [[timed([*line, threads], options.cache / "out") for threads in "12"] for _ in range(options.runs)]
        one, two = map(min, zip(*rounds, strict=True))
        rival = peer_cell(scenario, folder, options.runs)
        scaling = one.seconds / two.seconds
        print(f"| {scenario.title} | {one.seconds:.3f} | {one.megabytes:.0f} | {scaling:.2f}x | {rival} |", flush=True)


if __name__ == "__main__":
    main()
