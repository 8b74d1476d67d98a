"""The HTML report in headless Chromium. Set ANTIDIAG_SCREENSHOTS to a folder to keep pictures."""

import csv
import itertools
import os
import random
import re
import shutil
from xml.etree import ElementTree

import pytest
from conftest import DATA, antidiag, records, rows
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)


@pytest.fixture(params=[1280, 390], ids=["wide", "narrow"])
def report(browser, tmp_path, request):
    page, faults = browser.new_page(viewport={"width": request.param, "height": 900}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda asked: asked.url.startswith("file:") or faults.append(asked.url))

    def show(*arguments):
        antidiag(*arguments, "-o", tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield show
    if folder := os.environ.get("ANTIDIAG_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{request.node.name}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "the page is wider than its window"
    assert not faults


def column(scope, name):
    return scope.locator(f".hits td.{name}").all_inner_texts()


def test_a_search(report, fasta):
    proteins = [entry.split("\n", 1) for entry in (DATA / "proteins.fa").read_text()[1:].split("\n>")]
    queries = fasta("queries.fa", [proteins[0], proteins[20], ("stranger of no family", "WWCCWWHHCCWW")])
    page = report("local", queries, DATA / "proteins.fa", "--max-evalue", 1e-3)
    first = page.locator("#groups section").first
    assert page.locator("#groups section").count() == 2 and "stranger of no family" in page.inner_text("#misses")
    assert first.locator("h2").inner_text() == column(first, "target")[0] == proteins[0][0]
    assert first.locator("rect.hit").count() == len(column(first, "score"))
    first.locator("th.score button").click()
    scores = [int(text.replace(",", "")) for text in column(first, "score")]
    assert scores == sorted(scores)
    first.locator("th.score button").click()
    page.fill("#identity", "40")
    assert all(float(text[:-1]) >= 40 for text in column(page, "identity"))
    first.locator("rect.hit").nth(2).click()
    assert page.inner_text("#alignment-title").endswith(column(first, "target")[2].split()[0])
    assert page.locator("#rows .similar").count() > 0


def test_one_pair(report):
    page = report("local", DATA / "human-mt.fa", DATA / "orangutan-mt.fa", "--hits", 5, "--strand", "both")
    assert page.locator("#path polyline").count() == 5 and page.locator("#along rect.bar").count() > 150
    page.fill("#difference-pages input", "100")
    page.press("#difference-pages input", "Enter")
    difference = page.locator("#differences tr").filter(has_text="in the target,").first
    difference.click()
    in_target, in_query = re.findall(r"([ACGT]+) in the", difference.inner_text())
    assert "".join(page.locator("#rows .marked").all_inner_texts()) == in_query + in_target


def test_a_circle_shows_its_origin(report):
    page = report("semiglobal", "--circular", DATA / "human-mt.fa", DATA / "orangutan-mt.fa")
    assert "crosses the target's origin" in page.inner_text("#summary") and page.locator("#path .origin").count() == 1


def test_all_against_all(report, fasta):
    rng = random.Random(1)
    families = ["".join(rng.choices("ACGT", k=200)) for _ in range(3)]
    genes = [(f"{'abc'[n % 3]}{n}", families[n % 3][: 200 - 9 * n] + "A" * 9 * n) for n in range(12)]
    page = report("global", fasta("genes.fa", genes))
    names = page.locator(".row-name").all_text_contents()
    assert len(list(itertools.groupby(name[0] for name in names))) == 3
    side = page.locator("#cells").bounding_box()["width"] / len(names)
    page.locator("#cells").click(position={"x": 1.5 * side, "y": 5.5 * side})
    assert set(page.inner_text("#alignment-title").split(" against ")) == {names[1], names[5]}


def test_mapped_reads(report, fasta):
    genome = fasta("genome.fa", [records("virus.fa")[0], ("mitochondrion", records("human-mt.fa")[0][1])])
    page = report("map", genome, DATA / "reads.fq")
    mapped = len(rows("map", genome, DATA / "reads.fq", "--format", "tsv"))
    assert f"{mapped / 3:.1f}% of 300 reads mapped" in page.inner_text("h1")
    assert f"{mapped} reads" in page.inner_text("#coverage") and "no reads" in page.inner_text("#coverage")


def test_thousands_of_hits(report):
    page = report("local", "--strand", "both", DATA / "reads.fq")
    assert "best 5,000 of 44,850 hits" in page.inner_text("#omitted")
    page.click("#hit-pages [aria-label='next page']")
    assert "11–20 of 5,000" in page.inner_text("#hit-pages")


def test_a_100_kb_pair(report, fasta):
    letters = "".join(random.Random(1).choices("ACGT", k=100_000))
    page = report("global", fasta("pair.fa", [("a", letters), ("b", letters[:30_000] + letters[38_000:])]))
    page.fill("#row-pages input", "9999")
    page.press("#row-pages input", "Enter")
    assert page.inner_text("#rows").split()[-1] == "92000"


def test_names_stay_text_in_the_page_and_in_the_saved_table(report, fasta):
    name = "</script><img/src=x/onerror=alert(1)>&amp;"
    file = fasta("odd.fa", [(f'{name} @say "hi"', "ACGT"), ("=1+1 -2", "ACCT"), ("constructor", "")])
    page = report("edit", file, file)
    assert page.locator("#groups h2").first.inner_text().startswith(name) and page.locator("img").count() == 0
    page.fill("#name", "=1")
    with page.expect_download() as download:
        page.click("#save")
    saved = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines(), delimiter="\t"))
    assert len(saved) == 5 and list(saved[0].values())[:4] == [name, '\'@say "hi"', "'=1+1", "'-2"]


def test_no_hits(report):
    page = report("local", DATA / "proteins.fa", DATA / "proteins.fa", "--min-score", 99999)
    assert "49 queries have no hit" in page.inner_text("#lead") and page.locator("#alignment").count() == 0


def test_two_genomes_and_their_saved_plot(report, fasta, tmp_path):
    genome = records("human-mt.fa")[0][1]
    turned = genome[4000:7000][::-1].translate(str.maketrans("ACGT", "TGCA"))
    contigs = [("<b>", genome[12000:]), ("first", genome[:4000] + turned + genome[7000:9000] + genome[9300:12000])]
    page = report("compare", fasta("strain.fa", contigs), DATA / "human-mt.fa")
    assert page.locator("#path polyline").count() == 4 and page.locator("#path .reverse").count() == 1
    assert page.locator("#genomes td").last.inner_text() == "2" and page.locator("#along rect.bar").count() > 200
    events = page.locator("#events tr")
    assert events.count() == 3 and "Deletion of 300 bases" in events.last.inner_text()
    events.first.click()
    assert genome[3970:3980] in "".join(re.findall(r"query +\d+ (\w+)", page.inner_text("#letters")))
    with page.expect_download() as saved:
        page.locator("#path .save-figure").click()
    figure = ElementTree.parse(saved.value.path()).getroot()
    assert {"<b>", "first", "MT_human"} <= set(figure.itertext())
    assert "stroke: rgb(200, 80, 30)" in ElementTree.tostring(figure, encoding="unicode")
