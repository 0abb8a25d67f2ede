"""Lays out the results of the lexicon experiment as tables and a plot."""

from typing import TYPE_CHECKING

from relisten.common.progress import first_few
from relisten.reports.pages import Report, Results, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PORTUGUESE_MEASURES = {
    "phone_errors": "Phone errors",
    "words_right": "Words with no phone error",
    "spoken_syllables": "Of those, with the right spoken syllables",
    "written_syllables": "Words with the right written syllables",
}


def report(results: Results) -> Report:
    """Return the report for whichever parts `experiment.run` had the data for."""
    tables = []
    plots = {}
    dialects = {name.title(): results[name] for name in ("hanoi", "saigon") if name in results}
    if dialects:
        tables.append(_vietnamese_table(dialects))
    if "coverage" in results:
        tables.append(_coverage_table(results["coverage"]))
        plots["The size of the news' lexicon tree"] = _tree_size_plot(results["nodes"])
    if "lisbon" in results:
        tables.append(_portuguese_table(results["lisbon"]))
    return Report("Lexicons", ["Pronunciations by rule, beside published ones."], tables, plots, results["sources"])


def _vietnamese_table(dialects: Results) -> Table:
    rows = [
        (name, f"{row['entries']:,}", f"{row['native']:,}", f"{row['agreement']:.2%}", first_few(row["wrong"], 3))
        for name, row in dialects.items()
    ]
    return Table("Vietnamese", ("Reference", "Entries", "Native syllables", "Agreement", "Differ"), rows)


def _coverage_table(coverage: Results) -> Table:
    title = f"The {coverage['syllables']:,} generated syllables in {coverage['tokens']:,} tokens of news"
    rows = [("Vietnamese tokens", f"{coverage['vietnamese']:.2%}"), ("All tokens", f"{coverage['all']:.2%}")]
    return Table(title, ("Tokens", "Covered"), rows, f"Commonest misses: {first_few(coverage['missed'], 10)}.")


def _portuguese_table(agreement: Results) -> Table:
    rows = [(label, f"{agreement[key]:.2%}") for key, label in _PORTUGUESE_MEASURES.items()]
    return Table(f"Portuguese, on {agreement['words']:,} held-out words", ("Measure", "Share"), rows)


def _tree_size_plot(sizes: list[tuple[int, int]]) -> "Figure":
    from relisten.recipes.harness.plots import new_plot  # a report with no plot need not load matplotlib

    figure, axes = new_plot(height_in=3.2)
    labels = [f"{linear_words:,}" for linear_words, _ in sizes]
    axes.bar(range(len(sizes)), [nodes for _, nodes in sizes], tick_label=labels)
    axes.set(xlabel="Words kept linear", ylabel="Nodes")
    return figure
