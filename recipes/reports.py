"""Tables and self-contained HTML pages, for every report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import write_text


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


def percent_range(interval: Sequence[float], sign: str = "") -> str:
    """Two fractions in points. `sign` is `+` for differences."""
    return f"{100 * interval[0]:{sign}.2f} to {100 * interval[1]:{sign}.2f}"


def write_page(template: str, path: Path, **values: object) -> None:
    """Every value is escaped."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    pages = Environment(loader=PackageLoader("relisten.recipes"), autoescape=True, undefined=StrictUndefined)
    write_text(path, pages.get_template(template).render(values))
