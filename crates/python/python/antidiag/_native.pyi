import os
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Literal, Self, TypeAlias, TypedDict, Unpack, final, overload, type_check_only

from ._typing import SequenceLike

__all__ = ["Aligner", "Hit", "Targets", "_Reader", "__version__", "distance", "lcs"]
__version__: str

_Sequences: TypeAlias = SequenceLike | Iterable[SequenceLike] | Mapping[Any, SequenceLike]
# None after score_only. As Any it does not make every other caller test for that.
_Skipped: TypeAlias = Any

@type_check_only
class _Options(TypedDict, total=False):
    alphabet: Literal["auto", "dna", "protein", "text"]
    strand: Literal["forward", "reverse", "both"]
    ambiguous: Literal["literal", "iupac", "mismatch", "query", "unknown"]
    identity: Literal["columns", "inner", "ungapped", "shorter"]
    circular: bool
    translate: bool
    genetic_code: int
    band: int
    free_ends: str | list[str] | tuple[str, ...]
    preset: str
    match: float
    mismatch: float
    gap_open: float | tuple[float, float]
    gap_extend: float | tuple[float, float]
    matrix: str | os.PathLike[str] | Any
    substitution_cost: float
    gap_cost: float
    costs: str | os.PathLike[str] | Any
    report: Literal["sites", "ends", "best"]
    no_gaps: bool
    fewest_gaps: bool
    reads: str
    effort: float | Literal["full"]
    clip_cost: float
    secondary: int
    within: float
    threads: int
    simd: str
    max_memory: int | str

@type_check_only
class _Filters(TypedDict, total=False):
    top: int | None
    min_score: float | None
    min_fraction: float | None
    min_identity: float | None
    min_coverage: float | None
    max_evalue: float | None
    hits: int | None
    k: float | None
    score_only: bool

@final
class Hit:
    __dataclass_fields__: ClassVar[dict[str, Any]]
    @property
    def query(self) -> int: ...
    @property
    def target(self) -> int: ...
    @property
    def query_name(self) -> str: ...
    @property
    def target_name(self) -> str: ...
    @property
    def strand(self) -> Literal["+", "-"]: ...
    @property
    def score(self) -> float: ...
    @property
    def distance(self) -> float | None: ...
    @property
    def query_start(self) -> int | _Skipped: ...
    @property
    def query_end(self) -> int | _Skipped: ...
    @property
    def query_length(self) -> int: ...
    @property
    def target_start(self) -> int | _Skipped: ...
    @property
    def target_end(self) -> int | _Skipped: ...
    @property
    def target_length(self) -> int: ...
    @property
    def matches(self) -> int | _Skipped: ...
    @property
    def mismatches(self) -> int | _Skipped: ...
    @property
    def gaps(self) -> int | _Skipped: ...
    @property
    def columns(self) -> int | _Skipped: ...
    @property
    def identity(self) -> float | _Skipped: ...
    @property
    def cigar(self) -> str | _Skipped: ...
    @property
    def bitscore(self) -> float | None: ...
    @property
    def evalue(self) -> float | None: ...
    @property
    def frame(self) -> int | None: ...
    @property
    def mapq(self) -> int | None: ...
    @property
    def proper_pair(self) -> bool: ...
    @property
    def rank(self) -> Literal["primary", "supplementary", "secondary"] | None: ...
    @property
    def proved(self) -> Literal["whole", "part", "place", "none"] | None: ...
    def rows(self) -> tuple[str, str]: ...
    def to_sam(self) -> str: ...
    def to_biopython(self) -> Any: ...
    def _repr_html_(self) -> str: ...
    def __hash__(self) -> int: ...
    def __eq__(self, other: object, /) -> bool: ...

@final
class Targets:
    def save(self, path: str | os.PathLike[str]) -> None: ...
    def __len__(self) -> int: ...

@final
class Aligner:
    def __new__(cls, mode: str = "global", **options: Unpack[_Options]) -> Self: ...
    def align(self, query: SequenceLike, target: SequenceLike) -> Hit: ...
    def score(self, query: SequenceLike, target: SequenceLike) -> float: ...
    def optimal_alignments(self, query: SequenceLike, target: SequenceLike, limit: int = 100) -> list[Hit]: ...
    def align_pairs(
        self, queries: _Sequences, targets: _Sequences | Targets, **filters: Unpack[_Filters]
    ) -> list[Hit]: ...
    def search(
        self, queries: _Sequences, targets: _Sequences | Targets | None = None, **filters: Unpack[_Filters]
    ) -> list[Hit]: ...
    def score_matrix(self, queries: _Sequences, targets: _Sequences | Targets | None = None) -> Any: ...
    def identity_matrix(self, queries: _Sequences, targets: _Sequences | Targets | None = None) -> Any: ...
    def prepare(self, targets: _Sequences) -> Targets: ...
    def load(self, path: str | os.PathLike[str]) -> Targets: ...
    @overload
    def map(
        self,
        reads: _Sequences,
        reference: _Sequences | Targets,
        mates: None = None,
        *,
        max_insert: int | None = None,
        output: str | os.PathLike[str] | None = None,
        **filters: Unpack[_Filters],
    ) -> list[Hit | None]: ...
    @overload
    def map(
        self,
        reads: _Sequences,
        reference: _Sequences | Targets,
        mates: _Sequences,
        *,
        max_insert: int | None = None,
        output: str | os.PathLike[str] | None = None,
        **filters: Unpack[_Filters],
    ) -> list[tuple[Hit | None, Hit | None]]: ...
    @overload
    def map_all(
        self,
        reads: _Sequences,
        reference: _Sequences | Targets,
        mates: None = None,
        *,
        max_insert: int | None = None,
        output: str | os.PathLike[str] | None = None,
        **filters: Unpack[_Filters],
    ) -> list[list[Hit]]: ...
    @overload
    def map_all(
        self,
        reads: _Sequences,
        reference: _Sequences | Targets,
        mates: _Sequences,
        *,
        max_insert: int | None = None,
        output: str | os.PathLike[str] | None = None,
        **filters: Unpack[_Filters],
    ) -> list[tuple[list[Hit], list[Hit]]]: ...
    def _restore_hit(self, reading: int, pair: Any, found: Any, standing: Any = None, excerpt: Any = None) -> Hit: ...
    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]: ...

@final
class _Reader:
    def __new__(
        cls, path: str | os.PathLike[str], alphabet: str, names: str, lines: bool, min_quality: int | None
    ) -> Self: ...
    def take(self) -> list[list[str]]: ...
    def notes(self) -> list[str]: ...

def distance(a: SequenceLike, b: SequenceLike) -> int: ...
def lcs(a: SequenceLike, b: SequenceLike) -> str: ...
