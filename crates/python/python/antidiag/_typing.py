"""What counts as a sequence."""

import mmap
from typing import Any, Protocol, SupportsBytes, TypeAlias


class BiopythonRecord(Protocol):
    @property
    def seq(self) -> Any: ...


class OwnRecord(Protocol):
    @property
    def sequence(self) -> str | None: ...


class SamRecord(Protocol):
    def get_forward_sequence(self) -> str | None: ...


Buffer: TypeAlias = bytes | bytearray | memoryview | mmap.mmap
SequenceLike: TypeAlias = str | Buffer | SupportsBytes | BiopythonRecord | OwnRecord | SamRecord
