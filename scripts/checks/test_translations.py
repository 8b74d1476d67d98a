"""Every row of the table in docs/coming-from.md gives the other tool's score."""

import os
import pty
import re

import pytest
from conftest import DATA, records, rows, run

TABLE = re.findall(
    r"^\| `(.+)` \| `antidiag (.+)` \|$", (DATA.parent / "docs/coming-from.md").read_text(), re.MULTILINE
)
SCORE = {
    "needle": r"# Score: (\S+)",
    "water": r"# Score: (\S+)",
    "parasail_aligner": r"^(?:\d+,){4}(-?\d+),",
    "edlib-aligner": r"#0: (\d+)",
    "ssw-align": r"\boptimal_alignment_score: (\d+)",
    "blastn": r"^ Score = .* \((\d+)\)",
    "blastp": r"^ Score = .* \((\d+)\)",
    "minimap2": r"\tAS:i:(\d+)",
    "bwa": r"\tAS:i:(\d+)",
    "vsearch": r"^q\tt\t(\S+)",
}


def test_the_table_has_each_tool():
    assert {theirs.split()[0] for theirs, _ in TABLE} == set(SCORE)


@pytest.mark.parametrize(("theirs", "ours"), TABLE)
def test_row(fasta, tmp_path, monkeypatch, theirs, ours):
    proteins = records("proteins.fa")
    fasta("q.fa", [("q", records("human-mt.fa")[0][1][4000:4700])])
    fasta("t.fa", [("t", records("orangutan-mt.fa")[0][1][3300:4050])])
    fasta("q.faa", [("q", proteins[3][1])])
    fasta("t.faa", [("t", proteins[8][1])])
    genome = records("virus.fa")[0][1]
    fasta("genome.fa", [("genome", genome)])
    fasta("reads.fa", [("read", genome[700:780] + "T" + genome[780:850] + genome[853:990])])
    monkeypatch.chdir(tmp_path)
    run("bwa", "index", "genome.fa")
    # parasail reads standard input unless that is a terminal.
    terminal = pty.openpty()
    printed = run(*theirs.split(), stdin=terminal[1]).stdout
    for end in terminal:
        os.close(end)
    text = (tmp_path / "out").read_text() if theirs.endswith(" out") else printed
    (row,) = rows(*ours.split(), "--format", "tsv")
    value = float(re.search(SCORE[theirs.split()[0]], text, re.MULTILINE)[1])
    if theirs.startswith("vsearch"):
        assert 100 * float(row["identity"]) == pytest.approx(value, abs=0.06)
    else:
        # BLAST prints the whole part of a score that ends in a half.
        assert float(row.get("score") or row["distance"]) - value in (0, 0.5 * theirs.startswith("blastn"))


@pytest.mark.parametrize("peer", ["ksw2-two-pieces", "wfa-two-pieces"])
def test_two_gap_pieces_score_as_in_ksw2_and_wfa2(fasta, peer):
    human, orangutan = (records(f"{name}-mt.fa")[0][1] for name in ("human", "orangutan"))
    cuts = [(at, at // 40) for at in range(1000, 15_000, 250)]
    queries = fasta("q.fa", [("q", human[at : at + 200] + human[at + 200 + cut : at + 900]) for at, cut in cuts])
    targets = fasta("t.fa", [("t", orangutan[at - 560 : at + 300]) for at, _ in cuts])
    ours = [row["score"] for row in rows("global", "--paired", "--preset", "map-ont", queries, targets)]
    assert ours == run(os.environ["PEERS"], peer, queries, targets).stdout.split()
