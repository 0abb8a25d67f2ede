"""The parts that all reports share: tables, figures in percentage points, and self-contained HTML pages."""

import base64
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relisten.common.atomic import write_text
from relisten.common.progress import log

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A recipe's results as `results.json` holds them, or a part of them.
Results = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """A table of formatted figures.

    Attributes:
        title: What the table shows.
        header: The name of each column.
        rows: The cells. The first of each row names it, and the others hold figures.
        note: How to read the figures. Only the HTML page shows it.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def as_text(self) -> str:
        """Return the title and the table, with the names aligned left and the figures right."""
        rows = [self.header, *self.rows]
        name_width, *figure_widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [self.title]
        for name, *figures in rows:
            cells = [name.ljust(name_width), *map(str.rjust, figures, figure_widths)]
            lines.append("  ".join(cells).rstrip())
        return "\n".join(lines)


@dataclass(frozen=True)
class Report:
    """What a recipe found, for people to read.

    Attributes:
        title: The page's title.
        summary: The main findings, one on each line.
        tables: The figures behind them.
        plots: The plots, by caption.
        sources: Where the data comes from.
        changes: Lists of the passages that two systems transcribe differently, by heading. Only the page shows them.
    """

    title: str
    summary: Sequence[str]
    tables: Sequence[Table]
    plots: Mapping[str, "Figure"]
    sources: str
    changes: Mapping[str, Sequence[Results]] = field(default_factory=dict)

    def as_text(self) -> str:
        """Return the summary and the tables, for a terminal."""
        return "\n\n".join(["\n".join(self.summary), *(table.as_text() for table in self.tables)])


def write_results(results: object, report: Report, folder: Path) -> None:
    """Write a recipe's `results.json` and `report.html` into a folder."""
    write_text(folder / "results.json", json.dumps(results, indent=2) + "\n")
    write_page(
        "recipe.html",
        folder / "report.html",
        title=report.title,
        summary=report.summary,
        tables=report.tables,
        plots={caption: _svg_data_url(figure) for caption, figure in report.plots.items()},
        sources=report.sources,
        changes=report.changes,
    )
    log.info("wrote %s and %s", folder / "results.json", folder / "report.html")


def format_percent_range(interval: Sequence[float], sign: str = "") -> str:
    """Format an interval of fractions in percentage points, as "7.10 to 8.25". `sign` is "+" for differences."""
    return f"{100 * interval[0]:{sign}.2f} to {100 * interval[1]:{sign}.2f}"


def format_difference(comparison: Mapping[str, Any]) -> str:
    """Format a `Comparison`, as JSON holds it, in percentage points: "-1.20 (-1.90 to -0.50)"."""
    return f"{100 * comparison['difference']:+.2f} ({format_percent_range(comparison['interval'], '+')})"


def write_page(template: str, path: Path, **values: object) -> None:
    """Fill in one of the bundled HTML templates and write it. Every value is escaped."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(loader=PackageLoader("relisten.reports"), autoescape=True, undefined=StrictUndefined)
    write_text(path, templates.get_template(template).render(values))


def _svg_data_url(figure: "Figure") -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
