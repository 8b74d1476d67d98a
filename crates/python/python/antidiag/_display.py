"""A hit in other forms: for a notebook, and for Biopython."""

import html
import importlib
import itertools
import re
from typing import Any

from ._native import Hit

_MOST_BLOCKS = 40
_COLOURS = {".": "#f9c9bd", ":": "#fcedb0", " ": "#cbe3f7"}


def _coloured(row: str, marks: str, start: int, end: int) -> str:
    pieces = [html.escape(row[:start])]
    for mark, run in itertools.groupby(range(start, end), marks.ljust(end).__getitem__):
        letters = html.escape("".join(row[at : at + 1] for at in run))
        colour = _COLOURS.get(mark)
        pieces.append(f'<span style="background:{colour};color:#000">{letters}</span>' if colour else letters)
    return "".join(pieces) + html.escape(row[end:])


def to_html(report: str) -> str:
    """The `pair` report, with its differences coloured."""
    summary, *blocks = report.split("\n\n")
    shown = [html.escape(summary)]
    for block in blocks[:_MOST_BLOCKS]:
        lines = block.split("\n")
        if len(lines) == 3 and (letters := re.fullmatch(r"query +\d+ (.*) \d+", lines[0])):
            query, target = (_coloured(row, lines[1], *letters.span(1)) for row in lines[::2])
            shown.append(f"{query}\n{html.escape(lines[1])}\n{target}")
        else:
            shown.append(html.escape(block))
    if len(blocks) > _MOST_BLOCKS:
        shown.append("... print(hit) shows the rest")
    return '<pre style="line-height:1.25">' + "\n\n".join(shown) + "</pre>"


def to_biopython(hit: Hit, query: str, target: str, is_excerpt: bool) -> Any:
    if hit.frame is not None or hit.target_end > hit.target_length:
        raise ValueError("Biopython's Alignment cannot hold a translation, or a path across a circle's origin")
    align, seq, seq_record, numpy = map(importlib.import_module, ("Bio.Align", "Bio.Seq", "Bio.SeqRecord", "numpy"))
    forward = hit.strand == "+"
    corners = [(hit.target_start, hit.query_start if forward else hit.query_end)]
    # To Biopython, matches and mismatches are one block.
    for op, runs in itertools.groupby(re.findall(r"(\d+)(\D)", hit.cigar), lambda run: run[1].replace("X", "=")):
        length, (in_target, in_query) = sum(int(digits) for digits, _ in runs), corners[-1]
        in_query += (op != "D") * (length if forward else -length)
        corners.append((in_target + (op != "I") * length, in_query))
    sequences: list[Any] = [target, query]
    if target.isascii() and query.isascii():
        names = (hit.target_name, hit.query_name)
        known = seq.Seq({hit.target_start: target}, hit.target_length) if is_excerpt else seq.Seq(target)
        sequences = [seq_record.SeqRecord(it, id=name) for it, name in zip((known, seq.Seq(query)), names, strict=True)]
    alignment = align.Alignment(sequences, numpy.array(corners).T)
    alignment.score = hit.score
    return alignment
