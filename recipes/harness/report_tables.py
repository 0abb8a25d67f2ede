"""Table cells and tables that several reports share."""

from collections.abc import Mapping, Sequence
from typing import Any

from relisten.reports.pages import Table, format_difference

# The cell for a figure that was not measured or does not apply.
NO_FIGURE = "-"

_SYSTEMS_NOTE = "In percent, with the weights tuned on dev. A difference is from the first row, with its 95% interval."


def percent(rate: float) -> str:
    """Format an error rate in percent, with two decimals and no percent sign."""
    return f"{100 * rate:.2f}"


def wer_ratio(rate: float, baseline_rate: float) -> str:
    """Format an error rate as a multiple of the baseline's, unless the baseline makes no errors."""
    return f"{rate / baseline_rate:.3f}" if baseline_rate else NO_FIGURE


def systems_table(
    title: str, systems: Mapping[str, Any], extra_columns: Mapping[str, Sequence[str]] | None = None, note: str = ""
) -> Table:
    """Return the table of error rates for the result of `RescoringTrial.compare`.

    `extra_columns` maps a heading to its cells, one for each system.
    """
    extra_columns = extra_columns or {}
    baseline_name = next(iter(systems))
    dev, *tests = systems[baseline_name]["scores"]
    header = ["", dev]
    for test in tests:
        header += [test, "difference"]
    header += ["CPU s per s", *extra_columns]

    rows = []
    for index, (name, system) in enumerate(systems.items()):
        cells = [name, percent(system["scores"][dev]["wer"])]
        for test in tests:
            score = system["scores"][test]
            cells.append(percent(score["wer"]))
            cells.append(NO_FIGURE if name == baseline_name else format_difference(score["against"]))
        cells.append(f"{system['cpu_per_second']:.3f}")
        cells += [column[index] for column in extra_columns.values()]
        rows.append(cells)
    return Table(title, header, rows, f"{_SYSTEMS_NOTE} {note}".strip())
