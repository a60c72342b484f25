"""Sorts files and Arrow data that are far larger than memory, within a budget.

    squaresort.sort_files("in.csv.gz", "out.csv.zst", keys=["amount:num:desc"], memory="1GiB")
    result = squaresort.sort(table, keys=["customer", "updated:desc"], memory="1GiB")

Bad usage or input raises a ValueError, and a failing disk an OSError. Every call releases the GIL
while it works, and stops on Ctrl-C.
"""

from ._arguments import Progress
from ._arrow import ArrowStream, SortedRows, sort
from ._core import ArgumentError, SortWarning
from ._files import check_files, merge_files, plan_files, sort_files
from ._results import CheckResult, Record

__all__ = [
    "ArgumentError",
    "ArrowStream",
    "CheckResult",
    "Progress",
    "Record",
    "SortWarning",
    "SortedRows",
    "check_files",
    "merge_files",
    "plan_files",
    "sort",
    "sort_files",
]


def __getattr__(name: str) -> str:
    # Looking the version up takes longer than all the rest of the import.
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
