"""Prints the seconds that Opal takes to score every query against every target, then each query's best ten scores."""

import sys
import time
from pathlib import Path

import pyopal
from workloads import read_fasta

queries, targets = (read_fasta(Path(path)) for path in sys.argv[1:3])
database = pyopal.Database([letters for _, letters in targets])
aligner = pyopal.Aligner("BLOSUM62", gap_open=12, gap_extend=1)
start = time.perf_counter()
results = [aligner.align(query, database, mode="score", algorithm="sw", overflow="simple") for _, query in queries]
print(time.perf_counter() - start)
for hits in results:
    print(*sorted((hit.score for hit in hits), reverse=True)[:10], sep="\n")
