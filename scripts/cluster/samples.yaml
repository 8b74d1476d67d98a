# Copy this file and change it. Paths are relative to the folder that snakemake runs in.
program: target/release/antidiag
reference: data/virus.fa
samples: scripts/cluster/samples.csv   # with the columns sample, reads and, for pairs in two files, mates
options: -x short
output: target/mapped                  # a folder for the index and the BAM files

shards: 2               # for each sample
threads: 1              # for each job
minutes: 60             # for each job, and more on each retry
