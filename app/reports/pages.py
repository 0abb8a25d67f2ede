"""Tables and self-contained HTML pages, for every report."""

import base64
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relisten.common.atomic import write_text
from relisten.common.progress import log

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What a recipe's `run` gives, or a part of it.
Results = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """The first column names the row; the others hold figures. `note` says how to read them."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def as_text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])] for line in lines)
        return "\n".join([self.title, *("  ".join(cells).rstrip() for cells in padded)])


@dataclass(frozen=True)
class Report:
    """What a recipe found. `plots` are by caption, and `sources` says where the data comes from."""

    title: str
    summary: Sequence[str]
    tables: Sequence[Table]
    plots: Mapping[str, "Figure"]
    sources: str

    def as_text(self) -> str:
        return "\n\n".join(["\n".join(self.summary), *(table.as_text() for table in self.tables)])


def write_results(results: object, report: Report, folder: Path) -> None:
    write_text(folder / "results.json", json.dumps(results, indent=2) + "\n")
    plots = {caption: _embedded(figure) for caption, figure in report.plots.items()}
    write_page("recipe.html", folder / "report.html", **vars(report) | {"plots": plots})
    log.info("wrote %s and %s", folder / "results.json", folder / "report.html")


def percent_range(interval: Sequence[float], sign: str = "") -> str:
    """Two fractions in points. `sign` is `+` for differences."""
    return f"{100 * interval[0]:{sign}.2f} to {100 * interval[1]:{sign}.2f}"


def difference(comparison: Mapping[str, Any]) -> str:
    """A `Comparison` as JSON holds it, in points."""
    return f"{100 * comparison['difference']:+.2f} ({percent_range(comparison['interval'], '+')})"


def write_page(template: str, path: Path, **values: object) -> None:
    """Every value is escaped."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    pages = Environment(loader=PackageLoader("relisten.reports"), autoescape=True, undefined=StrictUndefined)
    write_text(path, pages.get_template(template).render(values))


def _embedded(figure: "Figure") -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
