"""What counts as a sequence."""

from typing import Any, Protocol, SupportsBytes, TypeAlias


class BiopythonRecord(Protocol):
    @property
    def seq(self) -> Any: ...


class OwnRecord(Protocol):
    @property
    def sequence(self) -> str: ...


SequenceLike: TypeAlias = str | bytes | bytearray | SupportsBytes | BiopythonRecord | OwnRecord
