"""Scatters one antidiag run into shards, aligns each, and merges the parts."""

require("command", "query")

RESULTS = [config["output"]]
ORDER = ("target", "query", "mates") if config["command"] == "map" else ("query", "target")
SEQUENCES = [config[key] for key in ORDER if config.get(key)]
MAX_MEMORY_MB = int(config.get("max_memory_mb", 2000))
# The parts are kept, so that a rerun makes only the missing ones.
PART = config["output"] + ".parts/{scatteritem}.part"
# The extensions that are not a format's own name.
SYNONYMS = {"fasta": "fa fna faa afa", "blast6": "m8 b6", "json": "jsonl ndjson", "html": "htm", "phylip": "phy dist"}
FORMATS = ("tsv", "pair", "paf", "sam", "bam", "vcf", "matrix", *SYNONYMS)


def format_of(output: str) -> str:
    extension = Path(output.lower().removesuffix(".gz")).suffix[1:]
    named = [name for name in FORMATS if extension in (name, *SYNONYMS.get(name, "").split())]
    return named[0] if named else "sam" if config["command"] == "map" else "tsv"


def matrix_files() -> list[str]:
    """The parts depend on these too."""
    words = [part for word in OPTIONS for part in (word.split("=", 1) if word.startswith("--") else [word])]
    named = [value for flag, value in zip(words, words[1:]) if flag in ("--matrix", "--costs")]
    return [name for name in named if Path(name).is_file()]


rule merge:
    input:
        gather.shards(PART),
    output:
        config["output"],
    resources:
        mem_mb=lambda wildcards, attempt: 1000 * attempt,
        runtime=minutes,
    shell:
        "{PROGRAM:q} merge {input:q} -o {output:q}"


rule align:
    input:
        sequences=SEQUENCES,
        matrices=matrix_files(),
    output:
        PART,
    params:
        # --max-memory sets the blocks that the shards deal out, so a retry must not change it.
        arguments=[
            config["command"],
            *OPTIONS,
            *("--format", config.get("format") or format_of(config["output"])),
            *("--max-memory", f"{MAX_MEMORY_MB}M"),
        ],
        shard=shard,
    threads: THREADS
    resources:
        mem_mb=lambda wildcards, attempt: MAX_MEMORY_MB * (2 + attempt) // 2,
        runtime=minutes,
    shell:
        "{PROGRAM:q} {params.arguments:q} {input.sequences:q} --threads {threads} --shard {params.shard} -o {output:q}"
