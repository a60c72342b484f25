"""Sorting anything that speaks Arrow's PyCapsule interface."""

from typing import Literal, Protocol

from . import _core
from ._arguments import Disks, Keys, OnProgress, Path, Size, relay


class ArrowStream(Protocol):
    """A table or a reader of batches, such as those of pyarrow, Polars, pandas and DuckDB."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


class SortedRows:
    """The result of `sort`, which can be read once, by any library that takes an Arrow stream.

    Batches are sorted as they are asked for. Its memory and scratch are freed at the end of the
    rows, by `close` or a `with` block, or once nothing refers to it.
    """

    def __init__(self, result: _core.Result) -> None:
        self._result = result

    def __arrow_c_schema__(self) -> object:
        """The schema, which is that of the input, in a capsule."""
        return self._result.schema()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The rows in a capsule. They keep their own schema, whichever is requested."""
        return self._result.open()

    def close(self) -> None:
        """Drops the rows that have not been read. Batches that have been read stay valid."""
        self._result.close()

    def __enter__(self) -> "SortedRows":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def sort(
    data: ArrowStream,
    keys: Keys = (),
    *,
    memory: Size | None = None,
    disks: Disks | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
    config: Path | None = None,
    disk_type: Literal["auto", "ssd", "hdd"] | None = None,
    block_size: Size | None = None,
    compress: bool | None = None,
) -> SortedRows:
    """Reads all of `data`, and returns its rows in order, to be read lazily.

        result = squaresort.sort(table, keys=["customer", "updated:desc"], memory="1GiB")
        for batch in pyarrow.RecordBatchReader.from_stream(result): ...

    A key is COLUMN[:TYPE][:desc][:nullsfirst]. Text takes the types text, nocase, natural, num and
    date. Nulls come last, NaN just before them, and ties keep their input order. Without keys, rows
    are sorted by all their columns in turn.

    `memory` is a number of bytes or a text such as "1GiB" or "50%", and by default a quarter of
    what the process may use. What does not fit goes to the folders `disks`, or else to $TMPDIR or
    /var/tmp. `progress` is called with a `Progress` after each column, and later after each
    bucket, on the thread that then reads the result. `config` names a config file, whose settings
    the other keywords override.
    """
    keywords = {
        "keys": keys,
        "memory": memory,
        "disks": disks,
        "threads": threads,
        "config": config,
        "disk_type": disk_type,
        "block_size": block_size,
        "compress": compress,
    }
    return SortedRows(_core.sort(data, keywords, relay(progress)))
