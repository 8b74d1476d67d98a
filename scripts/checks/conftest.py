import os
import subprocess
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "data"


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True, **options)


def antidiag(*arguments):
    return run(os.environ["ANTIDIAG"], *arguments).stdout


def rows(*arguments):
    header, *lines = antidiag(*arguments).splitlines()
    return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]


def records(name):
    entries = (DATA / name).read_text()[1:].split("\n>")
    return [(entry.split()[0], "".join(entry.splitlines()[1:]).upper()) for entry in entries]


@pytest.fixture
def fasta(tmp_path):
    def write(name, entries):
        (tmp_path / name).write_text("".join(f">{header}\n{letters}\n" for header, letters in entries))
        return tmp_path / name

    return write
