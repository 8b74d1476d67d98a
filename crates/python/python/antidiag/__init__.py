"""Exact, fast pairwise alignment of DNA, proteins and text.

>>> hit = align("GATTACA", "GATTTACA")
>>> hit.score, hit.cigar
(7, '2=1D5=')

For many pairs, make one `Aligner` and give it lists.
"""

import os
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Self

from . import _native, _tables
from ._native import Aligner, Hit, Targets, __version__, distance, lcs
from ._tables import to_pandas
from ._typing import SequenceLike

__all__ = [
    "Aligner",
    "Hit",
    "Record",
    "Targets",
    "__version__",
    "align",
    "distance",
    "find",
    "lcs",
    "read",
    "score",
    "to_pandas",
]


class _RecordFields(NamedTuple):
    name: str
    description: str
    sequence: str
    quality: str = ""


_RECORD_ROW = _tables.with_columns(_RecordFields._fields)


class Record(_RecordFields):
    """One sequence of a file: a tuple of `name`, `description`, `sequence` and `quality`, which may be empty.

    Its length is that of its sequence.

    >>> len(Record("a", "", "GATTACA"))
    7
    """

    __slots__ = ()
    # Or else pandas would take its length for the number of its columns.
    ndim = 0
    __dataclass_fields__ = _RECORD_ROW.__dataclass_fields__
    __dataclass_params__ = _RECORD_ROW.__dataclass_params__

    def __len__(self) -> int:
        return len(self.sequence)

    def __bool__(self) -> bool:
        return True

    def __reversed__(self) -> Iterator[str]:
        return reversed([*self])

    @classmethod
    def _make(cls, iterable: Iterable[Any]) -> Self:  # type: ignore[override]
        return cls(*iterable)


def align(query: SequenceLike, target: SequenceLike, mode: str = "global", **options: Any) -> Hit:
    """The best alignment of one pair. The keywords are those of `Aligner`, which is faster in a loop.

    >>> align("GATTACA", "CCGATTACACC", mode="local", match=1).target_start
    2
    """
    return Aligner(mode, **options).align(query, target)


def score(query: SequenceLike, target: SequenceLike, mode: str = "global", **options: Any) -> float:
    """The best score of one pair.

    >>> score("HEAGAWGHEE", "PAWHEAE", mode="local", matrix="BLOSUM50", gap_open=0, gap_extend=8)
    28
    """
    return Aligner(mode, **options).score(query, target)


def find(
    pattern: SequenceLike | Iterable[SequenceLike],
    text: SequenceLike | Iterable[SequenceLike],
    k: int | None = None,
    **options: Any,
) -> list[Hit]:
    """Every site of one or many patterns within `k` edits, on both strands of DNA; without `k`, the best ones.

    >>> [(hit.target_start, hit.strand, hit.distance) for hit in find("GATTACA", "CCGATCACAGGGTGTAATCC", k=1)]
    [(2, '+', 1), (12, '-', 0)]
    """
    return Aligner("find", **options).search(pattern, text, k=k)


def read(
    path: str | os.PathLike[str],
    *,
    alphabet: str = "auto",
    names: str = "id",
    lines: bool = False,
    min_quality: int | None = None,
) -> Iterator[Record]:
    """The records of any file that the program reads: FASTA, FASTQ, GenBank, EMBL, SAM, BAM, .ab1 or a table.

    Letters come in upper case, U as T, and bases below `min_quality` as N. What the program would note of the file
    comes as a warning.
    """
    reader = _native._Reader(path, alphabet, names, lines, min_quality)

    def records() -> Iterator[Record]:
        while some := reader.take():
            yield from map(Record._make, some)
        for note in reader.notes():
            warnings.warn(note, stacklevel=2)

    return records()


def _restore_hit(mode: str, options: dict[str, Any], reading: int, pair: Any, found: Any, *later: Any) -> Hit:
    """Pickles name this function, so it keeps its name and its arguments. Later releases add to them."""
    return _aligner_for(mode, options)._restore_hit(reading, pair, found, *later)


_last_restored: list[tuple[dict[str, Any], str, Aligner]] = []


def _aligner_for(mode: str, options: dict[str, Any]) -> Aligner:
    """The hits of one pickle share their options, and so can share an aligner."""
    for known_options, known_mode, aligner in _last_restored[:]:
        if known_options is options and known_mode == mode:
            return aligner
    aligner = Aligner(mode, **options)
    _last_restored[:] = [(options, mode, aligner)]
    return aligner
