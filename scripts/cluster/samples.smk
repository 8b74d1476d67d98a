"""Indexes a reference once, maps each sample of a sheet in shards, and ends with sorted, indexed BAM files."""

import csv
import re

require("reference")

FOLDER = config["output"]
INDEX = f"{FOLDER}/reference.adx"
PART = FOLDER + "/{sample}.parts/{scatteritem}.part.gz"
NAME = r"[A-Za-z0-9_][A-Za-z0-9_.-]*"
# Up to this size an index takes 10 bytes a base, and beyond it under 6.
SMALL_REFERENCE_MB = 270
# A compressed reference is taken to hold so many bases in a byte.
BASES_IN_COMPRESSED_BYTE = 4
WORK_SPACE_MB = 1000


def read_sheet(path: str) -> dict[str, list[str]]:
    """Each sample's files."""
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    rows = csv.DictReader(lines, delimiter="\t" if "\t" in "".join(lines[:1]) else ",")
    samples: dict[str, list[str]] = {}
    for row in rows:
        name, reads, mates = ((row.get(column) or "").strip() for column in ("sample", "reads", "mates"))
        if not (re.fullmatch(NAME, name) and reads):
            fault = "it needs `reads`, and a `sample` of letters, digits, dots, hyphens and underscores"
            raise WorkflowError(f"{path}, line {rows.line_num}: {fault}")
        if name in samples:
            raise WorkflowError(f"{path}, line {rows.line_num}: the sample '{name}' is listed twice")
        samples[name] = [reads, mates] if mates else [reads]
    if not samples:
        raise WorkflowError(f"{path}: there are no samples under the headings `sample`, `reads` and `mates`")
    return samples


def megabytes_with_index(wildcards: Any, attempt: int) -> int:
    reference = Path(config["reference"])
    is_compressed = reference.suffix in (".gz", ".bgz", ".bz2", ".xz", ".zst")
    megabases = reference.stat().st_size * (BASES_IN_COMPRESSED_BYTE if is_compressed else 1) // 10**6
    return max(12 * min(megabases, SMALL_REFERENCE_MB), 6 * megabases) + WORK_SPACE_MB * attempt


SAMPLES = read_sheet(config["samples"])
RESULTS = expand(FOLDER + "/{sample}.bam.csi", sample=SAMPLES)


wildcard_constraints:
    sample=NAME,


rule index:
    input:
        config["reference"],
    output:
        INDEX,
    threads: THREADS
    resources:
        mem_mb=megabytes_with_index,
        runtime=minutes,
    shell:
        "{PROGRAM:q} index {input:q} --threads {threads} -o {output:q}"


rule map:
    input:
        reference=INDEX,
        reads=lambda wildcards: SAMPLES[wildcards.sample],
    output:
        temp(PART),
    params:
        options=OPTIONS,
        read_group=lambda wildcards: rf"@RG\tID:{wildcards.sample}\tSM:{wildcards.sample}",
        shard=shard,
    threads: THREADS
    resources:
        mem_mb=megabytes_with_index,
        runtime=minutes,
    shell:
        "{PROGRAM:q} map {params.options:q} --read-group {params.read_group:q} {input.reference:q} {input.reads:q}"
        " --format sam --threads {threads} --shard {params.shard} -o {output:q}"


rule sort:
    input:
        gather.shards(PART.replace("{sample}", "{{sample}}")),
    output:
        bam=FOLDER + "/{sample}.bam",
        # Unlike a .bai it serves chromosomes of any length.
        index=FOLDER + "/{sample}.bam.csi",
    threads: THREADS
    resources:
        # samtools sorts in 768 MB for each thread.
        mem_mb=lambda wildcards, attempt: WORK_SPACE_MB * (THREADS + attempt),
        runtime=minutes,
    shell:
        "{PROGRAM:q} merge {input:q} | samtools sort --threads {threads} --write-index -o {output.bam:q}"
