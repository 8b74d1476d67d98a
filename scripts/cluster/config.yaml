# Copy this file and change it. Paths are relative to the folder that snakemake runs in.
program: target/release/antidiag
command: local
query: data/reads.fq
target: data/virus.fa   # leave out for all against all; for `map` it is the reference, and `mates:` may follow
options: --strand both
output: target/reads.sam  # its extension sets the format, unless there is a line `format:`

shards: 4
threads: 1              # for each shard
max_memory_mb: 2000     # antidiag's --max-memory; a job asks for half as much again, and more on each retry
minutes: 60             # for each job, and more on each retry
