"""The lexicon experiment's results, for reading."""

from typing import TYPE_CHECKING, Any

from relisten.common.progress import first_few
from relisten.reports.pages import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PORTUGUESE = {
    "phone_errors": "Phone errors",
    "words_right": "Words with no phone error",
    "spoken_syllables": "Of those, with the right spoken syllables",
    "written_syllables": "Words with the right written syllables",
}


def report(results: dict[str, Any]) -> Report:
    tables = []
    plots = {}
    if dialects := {name.title(): results[name] for name in ("hanoi", "saigon") if name in results}:
        rows = [
            (name, f"{one['entries']:,}", f"{one['native']:,}", f"{one['agreement']:.2%}", first_few(one["wrong"], 3))
            for name, one in dialects.items()
        ]
        tables.append(Table("Vietnamese", ("Reference", "Entries", "Native syllables", "Agreement", "Differ"), rows))
    if covered := results.get("coverage"):
        shares = [("Vietnamese tokens", f"{covered['vietnamese']:.2%}"), ("All tokens", f"{covered['all']:.2%}")]
        title = f"The {covered['syllables']:,} generated syllables in {covered['tokens']:,} tokens of news"
        tables.append(
            Table(title, ("Tokens", "Covered"), shares, f"Commonest misses: {first_few(covered['missed'], 10)}.")
        )
        plots["The size of the news' lexicon tree"] = _sizes(results["nodes"])
    if lisbon := results.get("lisbon"):
        shares = [(name, f"{lisbon[key]:.2%}") for key, name in _PORTUGUESE.items()]
        tables.append(Table(f"Portuguese, on {lisbon['words']:,} held-out words", ("Measure", "Share"), shares))
    return Report("Lexicons", ["Pronunciations by rule, beside published ones."], tables, plots, results["sources"])


def _sizes(nodes: list[tuple[int, int]]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.bar(range(len(nodes)), [count for _, count in nodes], tick_label=[f"{linear:,}" for linear, _ in nodes])
    axes.set(xlabel="Words kept linear", ylabel="Nodes")
    return figure
