"""Identity and SNPs of real pairs of genomes, beside dnadiff's and fastANI's."""

import json
import re
import sys
from pathlib import Path

from race import timed
from workloads import load_from, write_fasta

RAGOUT = "doc/ragout/examples/{}/references/{}.fasta.gz"
KLEBORATE = "doc/kleborate/examples/data/{}.fna.xz"
K12 = RAGOUT.format("E.Coli", "MG1655-K12")
PAIRS = {
    "*E. coli* DH1, MG1655": (RAGOUT.format("E.Coli", "DH1"), K12),
    "*S. aureus* N315, COL": (RAGOUT.format("S.Aureus", "N315"), RAGOUT.format("S.Aureus", "COL")),
    "*E. coli* 536, MG1655": ("doc/bowtie/examples/genomes/NC_008253.fna.gz", K12),
    "*H. pylori* G27, ELS37": (RAGOUT.format("H.Pylori", "G27"), RAGOUT.format("H.Pylori", "ELS37")),
    "*K. pneumoniae* NTUH-K2044, *E. coli* MG1655": (KLEBORATE.format("NTUH-K2044"), K12),
}


def ours(program: str, files: list[str], cache: Path, *flags: str) -> str:
    run = timed([program, "compare", "--summary", "--format", "json", *flags, *files], cache / "out")
    row = json.loads(run.lines[0])
    return f"{100 * row['identity']:.2f} | {100 * row['query_aligned']:.1f} | {row['substitutions']:,}"


def dnadiff(files: list[str], cache: Path) -> str:
    timed(["dnadiff", "-p", str(cache / "dnadiff"), *reversed(files)], cache / "out")
    report = (cache / "dnadiff.report").read_text()
    identity = re.findall(r"AvgIdentity +(\S+)", report)[0]
    aligned = re.findall(r"AlignedBases.*\((\S+)%\)", report)[0]
    snps = re.findall(r"TotalSNPs +(\d+)", report)[0]
    return f"{float(identity):.2f} | {float(aligned):.1f} | {int(snps):,}"


def fastani(files: list[str], cache: Path) -> str:
    timed(["fastANI", "-q", files[0], "-r", files[1], "-o", str(cache / "ani")], cache / "out")
    return f"{float((cache / 'ani').read_text().split()[2]):.2f}"


def main(program: str, cache: Path) -> None:
    print("| Query, reference | Identity | Aligned | SNPs | dnadiff: identity | Aligned | SNPs | fastANI |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for title, names in PAIRS.items():
        genomes = [load_from(cache / "packages", name) for name in names]
        files = [str(write_fasta(cache / f"genome{side}.fa", genome)) for side, genome in enumerate(genomes)]
        peers = f"{dnadiff(files, cache)} | {fastani(files, cache)}"
        print(f"| {title} | {ours(program, files, cache)} | {peers} |", flush=True)
    print(f"| the same, `--preset map-ont` | {ours(program, files, cache, '--preset', 'map-ont')} | | | | |")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
