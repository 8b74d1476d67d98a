"""Our reports, read by samtools, htsjdk, bcftools and a tree program, and compared with BLAST."""

import random
import re
import statistics

import pytest
from Bio import SeqIO
from conftest import DATA, antidiag, records, run


@pytest.mark.parametrize(
    "job",
    [
        "local --strand both",
        "semiglobal --strand both --preset emboss",
        "local --min-score 100",
        "edit --free-ends target --all-optimal 3",
        "find -k 9",
        "global",
        "local --hits 3 --strand both --preset sr --min-score 30",
    ],
)
def test_samtools_sorts_indexes_and_agrees_on_nm_and_md(fasta, tmp_path, job):
    virus = records("virus.fa")[0]
    genome = fasta("genome.fa", [virus, ("a-part", virus[1][2000:5000])])
    sam, bam = tmp_path / "out.sam", tmp_path / "out.bam"
    antidiag(*job.split(), DATA / "reads.fq", genome, "-o", sam)
    for command in (["sort", sam, "-o", bam], ["index", bam], ["calmd", bam, genome]):
        assert run("samtools", *command).stderr == ""
    primary = int(run("samtools", "view", "-c", "-F", 256 + 2048, bam).stdout)
    assert primary == (DATA / "reads.fq").read_text().count("\n") // 4


def test_samtools_takes_odd_names(fasta, tmp_path):
    names = ["*", "=x", "a(b),c", "é@\\", "n" * 300]
    file = fasta("odd.fa", [(name, "ACGTTGCA") for name in names] + [("empty", "")])
    antidiag("global", file, file, "-o", tmp_path / "out.sam")
    assert run("samtools", "sort", tmp_path / "out.sam", "-o", tmp_path / "out.bam").stderr == ""


def test_real_bgzf_is_read(tmp_path):
    (tmp_path / "reads.fq").write_bytes((DATA / "reads.fq").read_bytes())
    run("bgzip", tmp_path / "reads.fq")
    assert antidiag("local", tmp_path / "reads.fq.gz", DATA / "virus.fa") == antidiag(
        "local", DATA / "reads.fq", DATA / "virus.fa"
    )


@pytest.mark.parametrize("tool", ["blastp -comp_based_stats 0", "blastn -task blastn -dust no"])
def test_bit_scores_and_e_values_are_blasts(fasta, tmp_path, tool):
    if "blastp" in tool:
        queries = targets = fasta(
            "proteins.fa", [(f"p{i}", letters) for i, (_, letters) in enumerate(records("proteins.fa"))]
        )
    else:
        reads = (DATA / "reads.fq").read_text().splitlines()[1::4]
        queries = fasta("reads.fa", [(f"r{i}", letters) for i, letters in enumerate(reads)])
        targets = fasta("virus.fa", [("virus", records("virus.fa")[0][1])])
    run("makeblastdb", "-in", targets, "-dbtype", "prot" if "blastp" in tool else "nucl", "-out", tmp_path / "db")
    theirs = run(*tool.split(), "-query", queries, "-db", tmp_path / "db", "-outfmt", 6, "-evalue", "1e-3").stdout
    strand = "forward" if "blastp" in tool else "both"
    ours = antidiag(
        "local",
        queries,
        targets,
        "--format",
        "blast6",
        "--strand",
        strand,
        "--max-evalue",
        1,
        "--preset",
        tool.split()[0],
    )
    # Compare where BLAST's heuristic has found the same alignment.
    found = {tuple(fields[:10]): fields[10:] for fields in map(str.split, ours.splitlines())}
    lines = [fields for fields in map(str.split, theirs.splitlines()) if tuple(fields[:10]) in found]
    assert len(lines) > 50
    assert statistics.median(abs(float(line[11]) - float(found[tuple(line[:10])][1])) for line in lines) <= 1
    ratios = sorted(float(found[tuple(line[:10])][0]) / float(line[10]) for line in lines if float(line[10]) > 1e-30)
    print(tool, len(lines), ratios[0], statistics.median(ratios), ratios[-1])
    assert 0.5 < statistics.median(ratios) < 2


@pytest.mark.parametrize("tool", ["blastx", "tblastn"])
def test_translated_rows_are_blasts(fasta, tmp_path, tool):
    genes = fasta("genes.fa", [("mt", records("human-mt.fa")[0][1])])
    other = fasta("other.fa", [("orangutan", records("orangutan-mt.fa")[0][1])])
    run("getorf", other, tmp_path / "orfs.fa", "-table", 2, "-minsize", 500)
    query, target = (genes, tmp_path / "orfs.fa") if tool == "blastx" else (tmp_path / "orfs.fa", genes)
    run("makeblastdb", "-in", target, "-dbtype", "prot" if tool == "blastx" else "nucl", "-out", tmp_path / "db")
    flags = ["-query_gencode" if tool == "blastx" else "-db_gencode", 2, "-seg", "no", "-comp_based_stats", 0]
    flags += ["-sum_stats", "false", "-max_hsps", 1, "-evalue", 1e-20, "-outfmt", 6]
    theirs = run(tool, "-query", query, "-db", tmp_path / "db", *flags).stdout
    ours = antidiag("local", "--translate", "--genetic-code", 2, query, target, "--format", "blast6")
    found = {tuple(fields[:2]): fields for fields in map(str.split, ours.splitlines())}
    pairs = [(fields, found[tuple(fields[:2])]) for fields in map(str.split, theirs.splitlines())]
    same = [(their, our) for their, our in pairs if their[:10] == our[:10]]
    assert len(same) >= 8 and all(float(our[11]) >= float(their[11]) for their, our in pairs)
    for their, our in same:
        assert our[11] == their[11] and float(our[10]) == pytest.approx(float(their[10]), rel=0.2, abs=1e-180)


def test_a_bam_gives_its_reads_back(tmp_path):
    antidiag("map", DATA / "virus.fa", DATA / "reads.fq", "-o", tmp_path / "out.sam")
    run("samtools", "view", "-b", tmp_path / "out.sam", "-o", tmp_path / "out.bam")
    assert antidiag("local", tmp_path / "out.bam", DATA / "virus.fa") == antidiag(
        "local", DATA / "reads.fq", DATA / "virus.fa"
    )


def test_a_tree_program_reads_the_distances(tmp_path):
    antidiag("global", DATA / "proteins.fa", "-o", tmp_path / "distances.phy")
    tree = run("quicktree", "-in", "m", tmp_path / "distances.phy").stdout
    assert all(name in tree for name, _ in records("proteins.fa"))


def test_bcftools_rebuilds_each_sample_and_finds_nothing_to_move(fasta, tmp_path):
    rng, virus = random.Random(1), records("virus.fa")[0][1].replace("N", "A")

    def change(base):
        return rng.choice(["", base * 2, "A", "TG"]) if rng.random() < 0.01 else base

    strains = [(f"s{number}", virus[:30] + "".join(map(change, virus[30:-30])) + virus[-30:]) for number in range(6)]
    reference, vcf = fasta("reference.fa", [("virus", virus)]), tmp_path / "out.vcf.gz"
    antidiag("global", fasta("strains.fa", strains), reference, "-o", vcf)
    run("bcftools", "index", vcf)
    assert re.search(r"/0/0/0$", run("bcftools", "norm", "-f", reference, vcf).stderr, re.MULTILINE)
    for name, letters in strains:
        assert (
            "".join(run("bcftools", "consensus", "-s", name, "-f", reference, vcf).stdout.splitlines()[1:]) == letters
        )


def test_a_trace_is_read_as_biopython_reads_it():
    _, bases, _, qualities = SeqIO.read(DATA / "clone.ab1", "abi").format("fastq").splitlines()
    line = antidiag("map", DATA / "plasmid.gb", DATA / "clone.ab1").splitlines()[-1]
    assert line.split("\t")[9:11] == [bases, qualities]
