"""Every command in the README, the manual and `--help` runs, and prints what is shown after it."""

import gzip
import os
import re
import shutil
from pathlib import Path

import pytest
from conftest import DATA, records, run

ROOT = DATA.parent
COMMANDS = [
    "",
    "global",
    "local",
    "semiglobal",
    "map",
    "compare",
    "search",
    "edit",
    "lcs",
    "find",
    "index",
    "merge",
    "completions",
    "man",
]


def blocks(kind):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return [block for page in pages for block in re.findall(rf"```{kind}\n(.*?)```", page.read_text(), re.DOTALL)]


@pytest.fixture
def desk(fasta, tmp_path):
    """A folder with the samples, and with each file that an example names. Gives a function that runs a line there."""
    shutil.copytree(DATA, tmp_path / "data")
    virus = records("virus.fa")[0][1]
    copies = {
        "human-mt.fa": "human.fa",
        "orangutan-mt.fa": "orangutan.fa",
        "proteins.fa": "proteins.fa database.fa queries.fa q.fa db.fa",
        "virus.fa": "virus.fa genome.fa assembly.fa plasmid.fa",
        "reads.fq": "reads.fq reads_1.fq reads_2.fq nanopore.fq",
        "plasmid.gb": "plasmid.gb",
        "clone.ab1": "read.ab1",
    }
    for sample, names in copies.items():
        for name in names.split():
            shutil.copy(DATA / sample, tmp_path / name)
            (tmp_path / f"{name}.gz").write_bytes(gzip.compress((DATA / sample).read_bytes()))
    for names, length in [("genes a b reads references strains", 400), ("guides primers barcodes", 22)]:
        for name in names.split():
            fasta(f"{name}.fa", [(f"s{at}", virus[at : at + length]) for at in range(0, 300, 50)])
    (tmp_path / "typos.txt").write_text("teh\n")
    (tmp_path / "words.txt").write_text("the\nten\n")
    (tmp_path / ".local/share/bash-completion/completions").mkdir(parents=True)
    path = f"{Path(os.environ['ANTIDIAG']).resolve().parent}:{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "HOME": str(tmp_path)}
    return lambda line: run("bash", "-o", "pipefail", "-c", line, cwd=tmp_path, env=environment).stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_help(desk, command):
    examples = re.findall(r"^  (antidiag .+?)(?:  .*)?$", desk(f"COLUMNS=200 antidiag {command} --help"), re.MULTILINE)
    assert examples
    for example in examples:
        desk(example)


def test_the_manual(desk):
    lines = [line for block in blocks("sh") for line in block.splitlines()]
    lines = [line for line in lines if line.startswith(("antidiag ", "samtools ", "bcftools "))]
    lines += re.findall(r"\| `(antidiag .+?)` \|", (ROOT / "README.md").read_text())
    assert len(lines) > 20
    for line in lines:
        desk(line)


@pytest.mark.parametrize("block", blocks("console"))
def test_what_is_shown(desk, block):
    for step in block.removeprefix("$ ").split("\n$ "):
        command, *shown = step.splitlines()
        assert desk(command).split() == " ".join(shown).split()
