"""The table of a `Trial`'s compared systems."""

from collections.abc import Mapping, Sequence
from typing import Any

from relisten.reports.pages import Table, difference

_NOTE = "In percent, with the weights tuned on dev. A difference is from the first row, with its 95% interval."


def systems_table(
    title: str, systems: Mapping[str, Any], more: Mapping[str, Sequence[str]] | None = None, note: str = ""
) -> Table:
    """`more` has further columns."""
    (dev, *tests) = next(iter(systems.values()))["scores"]
    rows = []
    more = more or {}
    for at, (name, row) in enumerate(systems.items()):
        cells = [name, f"{100 * row['scores'][dev]['wer']:.2f}"]
        for score in map(row["scores"].get, tests):
            cells += [f"{100 * score['wer']:.2f}", difference(score["against"]) if at else "-"]
        rows.append([*cells, f"{row['cpu_per_second']:.3f}", *(column[at] for column in more.values())])
    header = ["", dev, *(cell for test in tests for cell in (test, "difference")), "CPU s per s", *more]
    return Table(title, header, rows, f"{_NOTE} {note}".strip())
