"""Hits against Biopython's scores and the program's rows, and in their other forms."""

import doctest
import os
import pickle
import pprint
import random
import re
import subprocess
from collections import Counter

import antidiag
import numpy
import pandas
import pysam
import pytest
from Bio import Align, SeqIO
from Bio.Align import substitution_matrices
from Bio.Data import CodonTable
from Bio.Seq import MutableSeq, Seq
from conftest import DATA, ROOT, dna, mutated, program


@pytest.mark.parametrize("mode", ["global", "local"])
def test_scores_and_conversions_are_biopythons(rng, mode):
    ours = antidiag.Aligner(mode, strand="both")
    theirs = Align.PairwiseAligner(mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-7, extend_gap_score=-2)
    for length in [*range(20, 120), 3000]:
        target = dna(rng, length)
        query = Seq(mutated(rng, target))
        query = query.reverse_complement() if length % 2 else query
        hit = ours.align(query, target)
        assert hit.score == ours.score(query, target) == max(theirs.score(target, query, it) for it in "+-")
        converted = hit.to_biopython()
        assert (converted[1], converted[0]) == hit.rows() and converted.counts().identities == hit.matches


def test_a_matrix_of_biopythons_is_taken():
    matrix = substitution_matrices.load("BENNER22")
    theirs = Align.PairwiseAligner(
        mode="local", substitution_matrix=matrix, open_gap_score=-10.5, extend_gap_score=-0.5
    )
    a, b = (record.sequence for record in list(antidiag.read(DATA / "proteins.fa"))[:2])
    assert antidiag.score(a, b, "local", matrix=matrix, gap_open=10, gap_extend=0.5) == pytest.approx(
        theirs.score(a, b)
    )


@pytest.mark.parametrize("code", sorted(CodonTable.unambiguous_dna_by_id))
def test_genetic_codes_are_biopythons(code):
    codons = [a + b + c for a in "TCAG" for b in "TCAG" for c in "TCAG"]
    protein = "".join(CodonTable.unambiguous_dna_by_id[code].forward_table.get(codon, "*") for codon in codons)
    assert antidiag.align("".join(codons), protein, "local", translate=True, genetic_code=code).cigar == "64="


@pytest.mark.parametrize(
    ("mode", "options", "filters", "files"),
    [
        ("local", {"preset": "blastp"}, {"top": 3, "max_evalue": 1e-5}, ["proteins.fa"] * 2),
        ("global", {"identity": "inner", "band": 40}, {"min_identity": 0.5}, ["proteins.fa"]),
        ("semiglobal", {"strand": "both", "gap_open": (4, 24), "gap_extend": (2, 1)}, {}, ["reads.fq", "virus.fa"]),
        ("local", {"circular": True}, {"hits": 3}, ["reads.fq", "virus.fa"]),
        ("local", {"translate": True}, {"top": 2}, ["proteins.fa", "virus.fa"]),
        ("edit", {"free_ends": "target", "strand": "both"}, {"k": 5}, ["reads.fq", "virus.fa"]),
        ("lcs", {}, {"top": 1}, ["proteins.fa"]),
        ("find", {"ambiguous": "query", "fewest_gaps": True}, {"k": 4}, ["reads.fq", "virus.fa"]),
    ],
)
def test_rows_are_the_programs(mode, options, filters, files):
    def flag(name, value):
        name = "-k" if name == "k" else "--" + name.replace("_", "-")
        return [name] if value is True else [name, ",".join(map(str, value)) if isinstance(value, tuple) else value]

    flags = [word for item in (options | filters).items() for word in flag(*item)]
    lines = program(mode, *flags, *(DATA / name for name in files)).splitlines()[1:]
    hits = antidiag.Aligner(mode, **options).search(*(antidiag.read(DATA / name) for name in files), **filters)
    assert len(hits) == len(lines) > 1
    for hit, row in zip(hits, map(str.split, lines), strict=True):
        fields = [hit.query_name, hit.target_name, hit.strand, hit.score if hit.distance is None else hit.distance]
        fields += [hit.query_start + 1, hit.query_end, hit.query_length]
        fields += [hit.target_start + 1, hit.target_end, hit.target_length, hit.matches, hit.columns]
        assert [*map(str, fields), hit.cigar] == [*row[:12], row[13]]
        assert hit.identity == pytest.approx(float(row[12]), abs=1e-4)


def test_mapped_reads_are_the_programs_and_pysam_reads_them():
    aligner, reads = antidiag.Aligner("map"), list(SeqIO.parse(DATA / "reads.fq", "fastq"))
    hits = aligner.map(reads, aligner.prepare(antidiag.read(DATA / "virus.fa")))
    lines = program("map", DATA / "virus.fa", DATA / "reads.fq", "--cigar", "eqx").splitlines()[3:]
    assert [hit and hit.to_sam() for hit in hits] == [None if line.split()[1] == "4" else line for line in lines]
    hit = next(filter(None, hits))
    header = pysam.AlignmentHeader.from_references([hit.target_name], [hit.target_length])
    segment = pysam.AlignedSegment.fromstring(hit.to_sam(), header)
    assert (segment.reference_start, segment.reference_end) == (hit.target_start, hit.target_end)


def test_mates_face_each_other(rng):
    genome = dna(rng, 2000)
    mates = [Seq(genome[400:500]).reverse_complement()]
    [(first, second)] = antidiag.Aligner("map").map([genome[100:200]], genome, mates)
    assert (first.target_start, second.target_start, second.strand, first.proper_pair) == (100, 400, "-", True)


def test_a_hit_prints_as_the_pair_report_and_draws_itself():
    hit = antidiag.align("GATTACA", "GATTTACA")
    assert program("global", "--literal", "GATTACA", "GATTTACA", "--format", "pair").endswith(f"\n{hit}\n")
    page = antidiag.align(antidiag.Record("<b>", "<i>", "a<b"), "a>b", "edit")._repr_html_()
    assert "<b>" not in page and "<i>" not in page and ">&lt;</span>" in page


def test_every_kind_of_sequence_gives_the_same_hit():
    right = antidiag.align("GATTACA", "GATTTACA")
    header = pysam.AlignmentHeader.from_references(["t"], [99])
    line = pysam.AlignedSegment.fromstring("r\t16\tt\t1\t0\t7M\t*\t0\t0\tTGTAATC\t7654321", header)
    records = [line, pysam.FastxRecord("r", None, "GATTACA", "1234567"), antidiag.Record("r", "", "GATTACA", "1234567")]
    buffers = [bytearray(b"GATTACA"), memoryview(b"GATTACA"), numpy.frombuffer(b"GATTACA", numpy.uint8)]
    for query in ["gauuaca", b"GATTACA", Seq("GATTACA"), MutableSeq("GATTACA"), *buffers, *records]:
        assert antidiag.align(query, "GATTTACA") == right
        assert [hit.cigar for hit in antidiag.Aligner().search(query, numpy.array(["GATTTACA"]))] == [right.cigar]
    for record in records:
        assert re.match(r"r\t.*\tGATTACA\t1234567\t", antidiag.align(record, "GATTTACA").to_sam())


def test_a_dict_names_its_sequences():
    aligner = antidiag.Aligner()
    [hit] = aligner.search({"CAT": "GATTACA"}, Counter(["GATTTACA"]))
    assert (hit.query_name, hit.cigar) == ("CAT", "2=1D5=")
    for wrong in pandas.DataFrame({"GAT": ["GATTACA"]}), DATA / "virus.fa":
        with pytest.raises(TypeError, match="column|antidiag.read"):
            aligner.search(wrong, "GATTACA")


def test_a_record_is_a_tuple_with_its_sequences_length():
    record = antidiag.Record("a", "b", "GATTACA")
    assert len(record) == 7 and record == tuple(record) == ("a", "b", "GATTACA", "") == tuple(reversed(record))[::-1]
    assert pickle.loads(pickle.dumps(record)) == record._replace(name="a") and record._replace(sequence="")
    assert pandas.DataFrame([record]).to_dict("records") == [record._asdict()]
    assert pprint.pformat(record, width=9) == repr(record)


def test_tables_and_arrays():
    proteins, aligner = list(antidiag.read(DATA / "proteins.fa"))[:6], antidiag.Aligner("local")
    table = pandas.DataFrame(aligner.search(proteins[:2], proteins))
    assert list(table.query_name.unique()) == [record.name for record in proteins[:2]]
    for values, array in [("score", aligner.score_matrix), ("identity", aligner.identity_matrix)]:
        assert (table.pivot(index="query", columns="target", values=values) == array(proteins[:2], proteins)).all(
            axis=None
        )
    assert aligner.score_matrix([], proteins).shape == (0, 6)
    assert (table.matches + table.mismatches + table.gaps == table["columns"]).all() and table.gaps.any()
    hits = aligner.search(proteins[:2], proteins)
    assert antidiag.to_pandas([None, *hits]).equals(table) and list(antidiag.to_pandas([])) == list(table)
    assert repr(hits[0]) in pprint.pformat(hits, width=9)


def test_distances_are_of_characters():
    assert [antidiag.distance(*pair) for pair in [("naïve", "naive"), ("", "abc"), ("a", "A"), (b"ab", "b")]] == [
        1,
        3,
        1,
        1,
    ]
    assert antidiag.distance("AC" * 3000, "CA" * 3000) == 2


def test_every_docstring_example_runs():
    owners = [antidiag, *(getattr(antidiag, name) for name in antidiag.__all__ if name != "__version__")]
    owners += [member for owner in (antidiag.Aligner, antidiag.Hit) for member in vars(owner).values()]
    runner, parser = doctest.DocTestRunner(), doctest.DocTestParser()
    for owner in owners:
        if ">>>" in (owner.__doc__ or ""):
            runner.run(parser.get_doctest(owner.__doc__, dict(vars(antidiag)), str(owner), None, None))
    assert runner.failures == 0 and runner.tries > 20


def test_the_manuals_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    for page in ["docs/python.md", "README.md"]:
        text = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
        runner = doctest.DocTestRunner()
        runner.run(doctest.DocTestParser().get_doctest(text, {}, page, None, None))
        assert runner.failures == 0 and runner.tries > 0


TRANSLATIONS = re.findall(r"^\| `(.+)` \| `(.*antidiag\..+)` \|$", (ROOT / "docs/python.md").read_text(), re.MULTILINE)


@pytest.mark.parametrize(("theirs", "ours"), TRANSLATIONS)
def test_each_translation_gives_their_value(rng, theirs, ours):
    import edlib
    import parasail
    from rapidfuzz import process
    from rapidfuzz.distance import LCSseq, Levenshtein

    t, proteins = dna(rng, 300), [record.sequence for record in antidiag.read(DATA / "proteins.fa")]
    names = {"q": mutated(rng, t[20:250]), "t": t, "p": proteins[3], "r": proteins[8], "words": ["cat", "Cart", "dog"]}
    names |= {"antidiag": antidiag, "edlib": edlib, "parasail": parasail, "PairwiseAligner": Align.PairwiseAligner}
    names |= {"process": process, "Levenshtein": Levenshtein, "LCSseq": LCSseq}
    assert numpy.array_equal(eval(theirs, names), eval(ours, names))


def test_the_seeded_mapper_splits_reads_and_places_mates():
    rng = random.Random(1)
    genome = "".join(rng.choices("ACGT", k=5000))
    [rows] = antidiag.Aligner("map", reads="nanopore", effort="full").map_all(
        [genome[3000:3900] + "N" + genome[100:600]], genome
    )
    assert [(row.target_start, row.rank, row.proved) for row in rows] == [
        (3000, "primary", "whole"),
        (100, "supplementary", "part"),
    ]
    assert pickle.loads(pickle.dumps(rows)) == rows

    mate = genome[300:400][::-1].translate(str.maketrans("ACGT", "TGCA"))
    aligner = antidiag.Aligner("map", reads="short", secondary=1)
    [(firsts, seconds)] = aligner.map_all([genome[:100]], genome + genome[300:400] + "N" * 9, [mate], max_insert=500)
    assert firsts[0].proper_pair and [(row.target_start, row.mapq, row.rank) for row in seconds] == [
        (300, 60, "primary"),
        (5000, 0, "secondary"),
    ]
    with pytest.raises(ValueError, match="long reads have no mates"):
        antidiag.Aligner("map", reads="hifi").map([mate], genome, [mate])
    with pytest.raises(ValueError, match="needs a type of reads"):
        antidiag.Aligner("map", clip_cost=5)


@pytest.mark.parametrize("reads", [{}, {"reads": "short"}])
def test_a_saved_reference_maps_to_the_programs_bam(tmp_path, reads):
    aligner = antidiag.Aligner("map", **reads)
    aligner.prepare(antidiag.read(DATA / "virus.fa")).save(tmp_path / "virus.adx")
    reference = pickle.loads(pickle.dumps(aligner.load(tmp_path / "virus.adx")))
    records = list(antidiag.read(DATA / "reads.fq"))
    hits = aligner.map(records, reference, records, output=tmp_path / "ours.bam")
    (tmp_path / "mates.fq").write_bytes((DATA / "reads.fq").read_bytes())
    flags = ["-x", "short"] if reads else []
    files = [tmp_path / "virus.adx", DATA / "reads.fq", tmp_path / "mates.fq"]
    subprocess.run([os.environ["ANTIDIAG"], "map", "-q", *flags, *files, "-o", tmp_path / "theirs.sam"], check=True)
    with pysam.AlignmentFile(tmp_path / "ours.bam") as ours, pysam.AlignmentFile(tmp_path / "theirs.sam") as theirs:
        lines = [line.to_string() for line in ours]
        assert lines == [line.to_string() for line in theirs] and len(lines) >= 2 * len(hits) == 600
    with pytest.raises(ValueError, match="not an index"):
        aligner.load(DATA / "virus.fa")


def test_a_seeded_search_gives_the_close_hits_of_local():
    proteins = list(antidiag.read(DATA / "proteins.fa"))
    exact = antidiag.Aligner("local").search(proteins[:5], proteins, top=2, max_evalue=1e-30)
    for aligner in antidiag.Aligner("search"), pickle.loads(pickle.dumps(antidiag.Aligner("search", effort=4))):
        found = aligner.search(proteins[:5], proteins, top=2, max_evalue=1e-30)
        assert [(hit.target, hit.cigar) for hit in found] == [(hit.target, hit.cigar) for hit in exact] != []
    with pytest.raises(ValueError, match="has no matrix"):
        antidiag.Aligner("search").score_matrix(proteins)
