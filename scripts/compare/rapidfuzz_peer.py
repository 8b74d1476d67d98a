"""Prints the seconds that RapidFuzz takes for the distances between all records, then those within a limit."""

import sys
import time
from pathlib import Path

import numpy
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein
from workloads import read_fasta

sequences, limit = [letters for _, letters in read_fasta(Path(sys.argv[1]))], int(sys.argv[2])
start = time.perf_counter()
distances = process.cdist(sequences, sequences, scorer=Levenshtein.distance, score_cutoff=limit)
print(time.perf_counter() - start)
print(*distances[numpy.triu(distances <= limit, 1)], sep="\n")
