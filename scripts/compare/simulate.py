"""Reads and variants that are cut from a real genome, with made-up changes."""

import random

Record = tuple[str, str]
COMPLEMENT = str.maketrans("ACGTRYKMBDHV", "TGCAYRMKVHDB")
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCACGATCTCGTATGCCGTCTTCTGCTTG"
ERRORS_PER_BASE = 0.003


def with_changes(rng: random.Random, letters: str, rate: float) -> str:
    """Four in five changes are substitutions, and the rest short insertions and deletions."""

    def change(base: str) -> str:
        other, inserted = rng.choice("ACGT".replace(base, "")), "".join(rng.choices("ACGT", k=rng.randint(1, 3)))
        return rng.choices([other, base + inserted, ""], [8, 1, 1])[0]

    return "".join(change(base) if rng.random() < rate else base for base in letters)


def simulated_reads(rng: random.Random, genome: str, count: int, length: int) -> list[Record]:
    """With 3 errors in 1,000 bases, of which one in ten is an indel. One read in fifty runs into an adapter."""
    reads = []
    for number in range(count):
        start = rng.randrange(len(genome) - length)
        read = genome[start : start + length]
        read = read if rng.random() < 0.5 else other_strand(read)
        at = int(rng.expovariate(ERRORS_PER_BASE))
        while at < len(read):
            change = rng.choices((rng.choice("ACGT".replace(read[at], "")), "", read[at] * 2), (18, 1, 1))[0]
            read, at = read[:at] + change + read[at + 1 :], at + 1 + int(rng.expovariate(ERRORS_PER_BASE))
        overhang = rng.randrange(len(ADAPTER)) if rng.random() < 0.02 else 0
        reads.append((f"r{number}", read[: len(read) - overhang] + ADAPTER[:overhang]))
    return reads


def other_strand(letters: str) -> str:
    return letters.translate(COMPLEMENT)[::-1]


def with_errors(rng: random.Random, read: str, rate: float, indel_share: float) -> str:
    pieces, at = [], 0
    while (error := at + int(rng.expovariate(rate))) < len(read):
        other = rng.choice("ACGT".replace(read[error], ""))
        change = rng.choice(("", read[error] + other)) if rng.random() < indel_share else other
        pieces += [read[at:error], change]
        at = error + 1
    return "".join(pieces) + read[at:]


def stretch(rng: random.Random, genome: list[Record], length: int) -> tuple[str, int, str]:
    """A random stretch without N, with its record and its start."""
    while True:
        name, letters = rng.choices(genome, [len(letters) for _, letters in genome])[0]
        start = rng.randrange(max(1, len(letters) - length))
        if "N" not in (part := letters[start : start + length]):
            return name, start, part


def simulated_pairs(rng: random.Random, genome: list[Record], count: int) -> list[list[Record]]:
    """Both files of a library with poor reads, short inserts, poly-G tails and foreign DNA.

    A pair is named NUMBER|RECORD|START|END by its fragment, and a foreign one has the record `*`.
    """
    length = 150
    files: list[list[Record]] = [[], []]
    for number in range(count):
        size = rng.randrange(60, length) if rng.random() < 0.02 else max(length, int(rng.gauss(400, 70)))
        record, start, fragment = stretch(rng, genome, size)
        if rng.random() < 0.01:
            record, fragment = "*", "".join(rng.choices("ACGT", k=size))
        strands = [fragment, other_strand(fragment)]
        for reads, strand in zip(files, strands if rng.choice("+-") == "+" else strands[::-1], strict=True):
            rate = 0.05 if rng.random() < 0.03 else 0.004
            read = with_errors(rng, (strand + ADAPTER + "G" * length)[:length], rate, 0.05)
            tail = rng.randrange(length // 2) if rng.random() < 0.01 else 0
            reads.append((f"{number}|{record}|{start}|{start + size}", read[: len(read) - tail] + "G" * tail))
    return files


def simulated_long_reads(rng: random.Random, genome: list[Record], count: int) -> list[Record]:
    """Nanopore reads of 95% to 99.5%, with an adapter. A tenth are chimeras, and a tenth span a long indel."""
    reads = []
    for number in range(count):
        read = ADAPTER[: rng.randrange(20, 50)]
        for _ in range(2 if rng.random() < 0.1 else 1):
            _, _, letters = stretch(rng, genome, 1500 + min(60_000, int(rng.lognormvariate(8.5, 0.8))))
            if rng.random() < 0.1:
                middle = len(letters) // 2
                size = rng.randrange(50, len(letters) // 5)
                inserted = "".join(rng.choices("ACGT", k=size))
                letters = letters[:middle] + rng.choice((letters[middle + size :], inserted + letters[middle:]))
            read += letters if rng.choice("+-") == "+" else other_strand(letters)
        error_rate = rng.choice((0.005, 0.01, 0.015, 0.02, 0.03, 0.05))
        reads.append((f"r{number}", with_errors(rng, read, error_rate, 0.6)))
    return reads
