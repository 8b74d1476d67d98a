"""Times antidiag beside the fastest installable peer on each workload, and checks that their scores agree.

A time is that of the whole process, and the best of the runs counts. Run it through scripts/compare.sh.
"""

import argparse
import subprocess
import sys
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

import chart
import simulate
import workloads

DNA = "--alphabet dna --match 2 --mismatch 4 --gap-open 4 --gap-extend 2"


@dataclass(frozen=True)
class Workload:
    arguments: str
    peer: str
    routine: str  # in peers.c, or one that `run_peer` knows
    same_problem: bool = True  # whether the peer's scores must equal ours


# A name with a plus is the same workload beside a second peer.
WORKLOADS = {
    "protein-search": Workload("local --top 10", "Opal", "opal"),
    "reads-local": Workload(f"local {DNA} --strand both", "parasail", "parasail-local"),
    "short-pairs": Workload(f"semiglobal {DNA} --paired", "parasail", "parasail-infix"),
    "amplicons": Workload(f"global {DNA}", "ksw2", "ksw2", same_problem=False),  # ksw2 scores IUPAC codes as N
    "short-amplicons": Workload(f"global {DNA}", "ksw2", "ksw2", same_problem=False),
    "protein-pairs": Workload("global", "parasail", "parasail-protein", same_problem=False),  # its X differs
    "ont-two-pieces": Workload("global --preset map-ont --paired", "ksw2", "ksw2-two-pieces"),
    "ont-global": Workload(f"global {DNA} --paired", "ksw2", "ksw2"),
    "ont-banded": Workload(f"global {DNA} --paired --band 256", "ksw2", "ksw2-banded", same_problem=False),
    "strain-pairs": Workload(f"global {DNA} --paired", "BiWFA", "biwfa"),
    "long-pair": Workload(f"global {DNA} --paired", "BiWFA", "biwfa"),
    "ont-edit": Workload("edit --paired", "edlib", "edlib"),
    "ultralong-edit": Workload("edit --paired", "edlib", "edlib"),
    "primer-find": Workload("find -k 3", "Sassy", "sassy", same_problem=False),
    "edit-matrix": Workload("edit --score-only", "RapidFuzz", "rapidfuzz 10000"),
    "near-duplicates": Workload("edit -k 10", "RapidFuzz", "rapidfuzz 10"),
    "near-words": Workload("edit -k 2", "RapidFuzz", "rapidfuzz 2"),
    "genome-reads": Workload("map", "minimap2", "minimap2 sr", same_problem=False),
    "genome-reads+": Workload("map", "bwa mem", "bwa", same_problem=False),
    "strain-reads": Workload("map", "minimap2", "minimap2 sr", same_problem=False),
    "long-reads": Workload("map", "minimap2", "minimap2 map-hifi", same_problem=False),
    "otu-search": Workload(f"global {DNA} --top 1 --min-fraction 0.9", "VSEARCH", "vsearch", same_problem=False),
    "protein-search+": Workload("local --top 10", "blastp", "blastp", same_problem=False),
}
TITLES = {
    "protein-search": "16 proteins against 20,000, `local --top 10`",
    "reads-local": "8,000 Illumina reads against a 10 kb virus, `local --strand both`",
    "short-pairs": "110,615 Illumina reads, each in its window, `semiglobal`",
    "amplicons": "64 16S genes, all against all, `global`",
    "short-amplicons": "240 amplicons of 380 bases, all against all, `global`",
    "protein-pairs": "200 proteins, all against all, `global`",
    "ont-two-pieces": "120 nanopore reads and their stretches, `global --preset map-ont`",
    "ont-global": "120 such pairs, `global`",
    "ont-banded": "370 such pairs, `global --band 256`",
    "strain-pairs": "168 windows of 10 kb from two *S. aureus* strains, `global`",
    "long-pair": "100 kb from two *H. pylori* strains, `global`",
    "ont-edit": "445 nanopore pairs of up to 43 kb, `edit`",
    "ultralong-edit": "500 kb from two *H. pylori* strains, `edit`",
    "primer-find": "96 patterns of 23 bases in *E. coli*, `find -k 3`",
    "edit-matrix": "1,200 amplicons, all against all, `edit --score-only`",
    "near-duplicates": "5,000 amplicons, `edit -k 10`",
    "near-words": "12,000 miRNAs, `edit -k 2`",
    "genome-reads": "200,000 simulated reads of *E. coli* K-12, plain `map`",
    "strain-reads": "100,000 simulated reads of a distant strain, plain `map`",
    "long-reads": "1,000 simulated reads of 10 kb of *S. aureus*, plain `map`",
    "otu-search": "3,000 amplicons against 10,000, `global --top 1 --min-fraction 0.9`",
}


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    megabytes: float
    lines: list[str]


def timed(command: list[str], scratch: Path) -> Run:
    with scratch.open("wb") as out:
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], stdout=out, stderr=subprocess.PIPE, check=True)
        seconds = time.perf_counter() - start
    return Run(seconds, int(done.stderr.split()[-1]) / 1024, scratch.read_text().splitlines())


def run_peer(routine: str, files: list[str], cache: Path) -> Run:
    """An index that a peer stores is built beforehand, and is not timed."""
    out, index = cache / "out", str(cache / "index")
    match routine.split():
        case ["opal" | "rapidfuzz" as name, *more]:
            run = timed([sys.executable, str(Path(__file__).with_name(f"{name}_peer.py")), *files, *more], out)
            return Run(float(run.lines[0]), run.megabytes, run.lines[1:])
        case ["sassy"]:
            return timed([str(cache / "bin/sassy"), "search", "-k", "3", "-j", "1", "--v2", "-f", *files], out)
        case ["minimap2", preset]:
            return timed(["minimap2", "-t", "1", "-ax", preset, *files[::-1]], out)
        case ["bwa"]:
            timed(["bwa", "index", "-p", index, files[1]], out)
            return timed(["bwa", "mem", index, files[0]], out)
        case ["blastp"]:
            timed(["makeblastdb", "-in", files[1], "-dbtype", "prot", "-out", index], out)
            return timed(["blastp", "-query", files[0], "-db", index, "-outfmt", "6", "-max_target_seqs", "10"], out)
        case ["vsearch"]:
            search = ["--usearch_global", files[0], "--db", files[1], "--id", "0.97", "--blast6out", "/dev/stdout"]
            return timed(["vsearch", "--threads", "1", *search], out)
    return timed([str(cache / "peers"), routine, *files], out)


def workload_folder(cache: Path, seed: int) -> Path:
    recipe = Path(workloads.__file__).read_bytes() + Path(simulate.__file__).read_bytes()
    folder = cache / f"workloads-{seed}-{zlib.crc32(recipe):08x}"
    if not folder.exists():
        workloads.make(cache / "packages", cache / "making", seed)
        (cache / "making").rename(folder)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("cache", type=Path)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--chart", type=Path)
    options = parser.parse_intermixed_args()
    if unknown := set(options.workloads) - set(WORKLOADS):
        parser.error(f"no workload {', '.join(unknown)}; there are {', '.join(WORKLOADS)}")
    folder = workload_folder(options.cache, options.seed)
    print("| Workload | Job | Peer | Peer, s | Peer, MB | antidiag, s | antidiag, MB | Times faster | Two threads |")
    print("|---|---|---|--:|--:|--:|--:|--:|--:|")
    bars = []
    for name in options.workloads:
        work, files = WORKLOADS[name], sorted(map(str, (folder / name.rstrip("+")).glob("*.fa")))
        command = [
            options.program,
            *work.arguments.split(),
            "--quiet",
            *(files[::-1] if work.arguments == "map" else files),
            "--threads",
        ]
        rounds = [
            (run_peer(work.routine, files, options.cache), *(timed([*command, n], options.cache / "out") for n in "12"))
            for _ in range(options.runs)
        ]
        peer, ours, threaded = map(min, zip(*rounds, strict=True))
        if any(one != two and not one.startswith("@PG") for one, two in zip(ours.lines, threaded.lines, strict=True)):
            sys.exit(f"{name}: the output depends on the threads")
        if work.same_problem and [line.split("\t")[3] for line in ours.lines[1:]] != peer.lines:
            sys.exit(f"{name}: the scores differ from those of {work.peer}")
        bars.append((name.rstrip("+"), work.peer, peer.seconds / ours.seconds))
        print(
            f"| {bars[-1][0]} | {TITLES[bars[-1][0]]} | {work.peer} | {peer.seconds:.2f} | {peer.megabytes:.0f} "
            f"| {ours.seconds:.3f} | {ours.megabytes:.0f} | {bars[-1][2]:.1f} | {ours.seconds / threaded.seconds:.2f}x |",
            flush=True,
        )
    if options.chart:
        options.chart.write_text(chart.draw(bars))


if __name__ == "__main__":
    main()
