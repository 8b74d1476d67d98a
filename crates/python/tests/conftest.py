import os
import random
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "data"


@pytest.fixture
def rng():
    return random.Random(1)


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def mutated(rng, letters, rate=0.1):
    return "".join(rng.choice(["", letter * 2, "A", "C"]) if rng.random() < rate else letter for letter in letters)


def program(*arguments):
    command = [os.environ["ANTIDIAG"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout
