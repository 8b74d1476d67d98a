"""Hits and records as rows of a table.

pandas knows the columns of a dataclass by two attributes, and pprint reads them too. Hits and records borrow them.
"""

import dataclasses
import importlib
from collections.abc import Iterable
from typing import Any

from ._native import Hit

_COLUMNS = (
    "query target query_name target_name strand score query_start query_end query_length "
    "target_start target_end target_length matches columns identity cigar evalue frame mapq mismatches gaps"
)


def with_columns(columns: Iterable[str]) -> Any:
    """A dataclass that leaves its printing to the class that borrows from it."""
    return dataclasses.make_dataclass("Row", columns, repr=False)


_EXACT = with_columns(_COLUMNS.split())
_SEEDED = with_columns([*_COLUMNS.split(), "rank", "proved"])


class _HitFields:
    def __get__(self, hit: Hit | None, owner: type) -> Any:
        return (_SEEDED if hit is not None and hit.proved else _EXACT).__dataclass_fields__


Hit.__dataclass_fields__ = _HitFields()  # type: ignore[assignment]
Hit.__dataclass_params__ = _EXACT.__dataclass_params__  # type: ignore[attr-defined]


def to_pandas(hits: Iterable[Hit | None]) -> Any:
    """A `pandas.DataFrame` with a row for each hit. It has its columns even without rows, and leaves out None.

    >>> to_pandas([]).score.tolist()
    []
    """
    rows = [hit for hit in hits if hit is not None]
    columns = list((rows[0] if rows else Hit).__dataclass_fields__)
    values = [[getattr(hit, column) for column in columns] for hit in rows]
    return importlib.import_module("pandas").DataFrame(values, columns=columns)
