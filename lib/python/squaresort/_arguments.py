"""The types of the arguments that all calls share."""

import os
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from ._core import ArgumentError

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]
Keys: TypeAlias = str | Iterable[str]
Size: TypeAlias = int | str
Disks: TypeAlias = Path | Iterable[Path | tuple[Path, Size | None] | tuple[Path, Size | None, str]]
Flag: TypeAlias = bool | int | Paths | Disks | None


class Progress(NamedTuple):
    """How far a sort has come. Each pass over the data counts its bytes once."""

    phase: str
    bytes_done: int
    bytes_total: int
    """0 while the size of the input is unknown."""


OnProgress: TypeAlias = Callable[[Progress], object]


def relay(progress: OnProgress | None) -> Callable[[str, int, int], object] | None:
    """The callback in the form that the core calls."""
    if progress is None:
        return None
    if not callable(progress):
        raise ArgumentError(f"progress: expected a function, not {type(progress).__name__}")
    return lambda phase, done, total: progress(Progress(phase, done, total))
