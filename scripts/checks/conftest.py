import os
import struct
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


def trace(bases, qualities):
    """An ABIF file with these calls, as edited and as first made."""
    entry, data, directory = struct.Struct(">4sI2H4I"), b"", b""
    start = 6 + entry.size
    for tag, item in (b"PBAS", bases.encode()), (b"PCON", bytes(qualities)):
        directory += b"".join(entry.pack(tag, it, 2, 1, len(item), len(item), start + len(data), 0) for it in (1, 2))
        data += item
    root = entry.pack(b"tdir", 1, 1023, entry.size, 4, len(directory), start + len(data), 0)
    return b"ABIF\0e" + root + data + directory
