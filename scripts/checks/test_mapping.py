"""Reads go through `map`, samtools and bcftools to the right variants."""

import random

import pytest
from conftest import antidiag, run

COMPLEMENT = str.maketrans("ACGT", "TGCA")


@pytest.fixture(params=[[], ["-x", "short"], ["-x", "short", "--circular"]])
def mapped(fasta, tmp_path, request):
    rng = random.Random(1)
    a, b, c, d = ("".join(rng.choices("ACGT", k=3000)) for _ in range(4))
    reference = fasta("reference.fa", [("genome", f"{a}G{b}GACT{c}CT{d}")])
    strain = f"{a}T{b}GT{c}CGAT{d}" + "".join(rng.choices("ACGT", k=300))
    starts = [rng.randrange(len(strain) - 400) for _ in range(2000)]
    mates = [[strain[at : at + 100], strain[at + 300 : at + 400].translate(COMPLEMENT)[::-1]] for at in starts]
    for pair in mates:
        rng.shuffle(pair)
    files = [tmp_path / "1.fq", tmp_path / "2.fq"]
    for side, file in enumerate(files):
        file.write_text("".join(f"@r{n}/{side + 1}\n{pair[side]}\n+\n{'I' * 100}\n" for n, pair in enumerate(mates)))
    group = r"@RG\tID:x\tSM:y\tPL:ILLUMINA"
    antidiag("map", *request.param, reference, *files, "--read-group", group, "-o", tmp_path / "out.sam")
    return reference, tmp_path / "out.sam"


def test_the_variants_are_called(mapped, tmp_path):
    reference, sam = mapped
    run("samtools", "sort", sam, "-o", tmp_path / "sorted.bam")
    piled = run("bcftools", "mpileup", "-f", reference, tmp_path / "sorted.bam").stdout
    called = run("bcftools", "call", "-mv", "--ploidy", 1, input=piled).stdout
    left_aligned = run("bcftools", "norm", "-f", reference, "-", input=called).stdout
    found = run("bcftools", "query", "-f", r"%POS %REF %ALT\n", "-", input=left_aligned).stdout
    assert found.splitlines() == ["3001 G T", "6002 GAC G", "9006 C CGA"]


def test_fixmate_changes_nothing(mapped):
    def placements(text):
        # fixmate writes a supplementary line before the mates that it holds back.
        return sorted(line.split("\t")[:9] for line in text.splitlines() if not line.startswith("@"))

    _, sam = mapped
    assert placements(run("samtools", "fixmate", "-O", "sam", sam, "-").stdout) == placements(sam.read_text())


def test_htsjdk_finds_no_fault(mapped):
    reference, sam = mapped
    assert "No errors found" in run("PicardCommandLine", "ValidateSamFile", "-I", sam, "-R", reference).stdout


def test_long_reads_across_an_origin_call_its_variants(fasta, tmp_path):
    rng = random.Random(2)
    plasmid = "G" + "".join(rng.choices("ACGT", k=5000))
    reference = fasta("plasmid.fa", [("plasmid", f"{plasmid[:40]}A{plasmid[41:]}")])
    strain = f"{plasmid[:40]}C{plasmid[41:]}" * 2
    reads = tmp_path / "reads.fq"
    reads.write_text("".join(f"@r{at}\n{strain[at : at + 2000]}\n+\n{'I' * 2000}\n" for at in range(3500, 4500, 100)))
    antidiag("map", "-x", "nanopore", "--circular", reference, reads, "-o", tmp_path / "out.sam")
    run("samtools", "sort", tmp_path / "out.sam", "-o", tmp_path / "sorted.bam")
    piled = run("bcftools", "mpileup", "-f", reference, tmp_path / "sorted.bam").stdout
    called = run("bcftools", "call", "-mv", "--ploidy", 1, input=piled).stdout
    assert run("bcftools", "query", "-f", r"%POS %REF %ALT\n", "-", input=called).stdout == "41 A C\n"
