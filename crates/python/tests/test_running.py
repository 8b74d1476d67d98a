"""Threads, forks, pickles, Ctrl-C and bad input."""

import multiprocessing
import pickle
import re
import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import antidiag
import pytest
from conftest import DATA, dna, mutated


def test_aligners_targets_and_hits_survive_a_pickle(tmp_path):
    (tmp_path / "scores").write_text(" A C G T\nA 2 -1 -1 -1\nC -1 3 -1 -1\nG -1 -1 2.5 -1\nT -1 -1 -1 2\n")
    aligner = antidiag.Aligner("local", matrix=tmp_path / "scores", circular=True, strand="both")
    targets, reads = aligner.prepare(antidiag.read(DATA / "virus.fa")), list(antidiag.read(DATA / "reads.fq"))[:9]
    hits = aligner.search(reads, targets, hits=2)
    pickled = pickle.dumps((aligner, targets, hits))
    (tmp_path / "scores").unlink()
    same_aligner, same_targets, same_hits = pickle.loads(pickled)
    assert same_aligner.search(reads, same_targets, hits=2) == hits == same_hits
    assert [hit.to_sam() for hit in same_hits] == [hit.to_sam() for hit in hits]
    with pytest.raises(AttributeError):
        aligner.mode = "global"


def test_threads_and_forked_children_share_an_aligner(rng):
    aligner, genome = antidiag.Aligner("local", threads=2), dna(rng, 50_000)
    batches = [[mutated(rng, genome[at : at + 90]) for at in range(start, 9000, 500)] for start in range(4)]
    jobs = [(batch, aligner.prepare(genome)) for batch in batches]
    right = [aligner.search(*job) for job in jobs]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda job: aligner.search(*job), jobs)) == right
    with multiprocessing.get_context("fork").Pool(2) as children:
        assert children.starmap_async(aligner.search, jobs).get(timeout=120) == right


@pytest.mark.parametrize("sequences", ["[letters[at:at + 3000] for at in range(5000)]", "[letters, letters[::-1]]"])
def test_long_work_lets_go_of_the_gil_and_stops_on_ctrl_c(sequences):
    # Either job would take an hour. The timer's thread can speak only while the GIL is free.
    script = f"""
import random, signal, threading, antidiag
signal.signal(signal.SIGINT, signal.default_int_handler)
letters = "".join(random.Random(1).choices("ACGT", k=4_000_000))
sequences = {sequences}
threading.Timer(0.3, print, ["working"], {{"flush": True}}).start()
try:
    antidiag.Aligner("local", simd="scalar").search(sequences)
except KeyboardInterrupt:
    print(antidiag.Aligner().search(["ACGT", "ACGT"])[0].score)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "working\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "8\n"
        finally:
            child.kill()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("align('AC!T', 'ACGT', alphabet='dna')", ValueError, "'!' at position 3"),
        ("align('ACGT\\n', 'ACGT' * 9)", ValueError, "at position 5 is not a sequence letter; remove the white space"),
        ("align('AC-T', 'ACGT')", ValueError, "'-' at position 3 is not a sequence letter; .* add alphabet='text'$"),
        ("Aligner(gap_open=(4, 24), alphabet='dna')", ValueError, "as in gap_open=\\(4, 24\\) gap_extend=\\(2, 1\\);"),
        ("read('absent.fa', min_quality=-1)", ValueError, "min_quality: expected a whole number"),
        ("align(None, 'ACGT')", TypeError, "not NoneType"),
        ("align('ACGT' * 9, 'MKLVEEF')", ValueError, "translate"),
        ("Aligner().search(['ACGT', 7], ['ACGT'])", TypeError, "not int"),
        ("Aligner('glocal')", ValueError, "not one of global"),
        ("Aligner(gap_opn=1)", TypeError, "gap_opn"),
        ("Aligner(top=1)", TypeError, "give it to search"),
        ("Aligner(match=0.001)", ValueError, "two decimals"),
        ("Aligner(match=float('nan'))", ValueError, "match"),
        ("Aligner(band=-1)", ValueError, "whole number"),
        ("Aligner(band=object())", TypeError, "expected a number"),
        ("Aligner(circular=True)", ValueError, "semiglobal"),
        ("Aligner().search(['A'], ['A'], hits=2)", ValueError, "local"),
        ("Aligner().align_pairs(['A'], [])", ValueError, "cannot be paired"),
        ("Aligner().search(['A'], ['A'], score_only=True)[0].rows()", ValueError, "score_only"),
        ("Aligner('local').search(['A'], Aligner('local', circular=True).prepare('A'))", ValueError, "prepared"),
        ("Aligner().map(['A'], 'A')", ValueError, "Aligner\\('map'\\)"),
        ("align('MKLV', 'MKLV').to_sam()", ValueError, "cannot hold protein"),
        ("align('A' * 9999, 'C' * 9999, max_memory=9)", ValueError, "work space"),
        ("distance(b'\\xff', 'a')", ValueError, "query"),
        ("distance('\\ud800', 'a')", ValueError, "surrogate"),
        ("read('absent.fa')", FileNotFoundError, "absent.fa"),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words) as raised:
        eval(call, dict(vars(antidiag)))
    assert "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("call", "words", "mended"),
    [
        ("find('GTGYCAGCMGCCGCGGTAA', gene, k=1, **more)", "add ambiguous='query'", {"ambiguous": "query"}),
        ("align(turned[:100], gene, 'local', **more)", "add strand='both'", {"strand": "both"}),
        ("score(turned * 20, gene * 20, **more)", "add strand='both'", {"strand": "both"}),
        ("Aligner(**more).score_matrix([gene, turned, gene])", "'target1' matches far better", {"strand": "both"}),
        ("Aligner(**more).identity_matrix([gene, gene, gene[:99]])", "has 99 letters", {"identity": "inner"}),
        ("Aligner('local').search(other, gene, min_identity=0.9, **more)", "min_coverage=0.8", {"min_coverage": 0.8}),
    ],
)
def test_the_programs_notes_are_warnings(rng, call, words, mended):
    gene = dna(rng, 300)
    names = {"gene": gene, "turned": gene[::-1].translate(str.maketrans("ACGT", "TGCA")), "other": dna(rng, 200)}
    with pytest.warns(UserWarning, match=words):
        eval(call, vars(antidiag) | names | {"more": {}})
    with warnings.catch_warnings(action="error"):
        eval(call, vars(antidiag) | names | {"more": mended})


def test_help_names_every_keyword():
    stubs = (Path(antidiag.__file__).parent / "_native.pyi").read_text()
    keywords = re.findall(r"^    (\w+):", stubs.split("class _Options")[1].split("class ")[0], re.MULTILINE)
    assert len(keywords) > 20 and set(keywords) <= set(re.findall(r"\w+", antidiag.Aligner.__doc__))


def test_files_are_read_with_the_programs_notes_and_errors(tmp_path):
    (tmp_path / "gapped.fa").write_text(">a one\nac-gu\n")
    with pytest.warns(UserWarning, match="gap"):
        assert list(antidiag.read(tmp_path / "gapped.fa")) == [("a", "one", "ACGT", "")]
    (tmp_path / "poor.fq").write_text("@a\nACGT\n+\nI#II")
    assert next(antidiag.read(tmp_path / "poor.fq", min_quality=20)).sequence == "ANGT"
    (tmp_path / "cut.fq").write_text("@a\nACGT\n+\nII")
    with pytest.raises(ValueError, match="cut.fq"):
        list(antidiag.read(tmp_path / "cut.fq"))


@pytest.mark.parametrize("filters", [{}, {"score_only": True}])
def test_a_pickled_hit_keeps_only_its_part_of_a_long_target(rng, filters):
    genome = dna(rng, 200_000)
    reads = [mutated(rng, (genome * 2)[at : at + 100], 0.03) for at in (0, 5000, 199_950)]
    aligner = antidiag.Aligner("local", circular=not filters)
    hits = aligner.search(reads, antidiag.Record("g", "", genome.lower()), **filters)
    assert len(pickle.dumps(hits)) < 5000
    same = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(hits))))
    assert same == hits and len({*same, *hits}) == 3
    assert [str(hit) for hit in same] == [str(hit) for hit in hits]
    assert antidiag.to_pandas(same).equals(antidiag.to_pandas(hits))
    if not filters:
        assert [(hit.rows(), hit.to_sam()) for hit in same] == [(hit.rows(), hit.to_sam()) for hit in hits]
        assert str(same[1].to_biopython()) == str(hits[1].to_biopython())
    assert len(pickle.dumps(aligner.search(genome.lower(), reads, **filters))) < 1.1 * len(genome)
