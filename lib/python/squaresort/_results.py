"""What the file jobs return."""

from typing import Any


class Record(dict[str, Any]):
    """A dict whose items are also attributes: `report.records` is `report["records"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r} among {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class CheckResult(Record):
    """What `check_files` found. It is true if the check passed."""

    def __bool__(self) -> bool:
        return bool(self["passed"])
