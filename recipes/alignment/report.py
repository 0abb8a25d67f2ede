"""Lays out the results of the alignment experiment as one table, with a column for each condition."""

from collections.abc import Callable, Sequence

from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.reports.pages import Report, Results, Table

_CONDITION_LABELS = {
    "true": "True script",
    "passages": "Omitted and added",
    "replaced": "Words replaced",
    "wrong": "Wrong script",
}
_NOTE = (
    "A word is inside if all of it lies in its own utterance; one that is marked as not spoken is not. An added "
    "passage is marked if most of its words are, and an omitted one if a mark overlaps it. Omitted time includes the "
    "pauses at a passage's ends. CPU time includes loading and resampling."
)


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    conditions = results["conditions"]
    measures: dict[str, Callable[[Results], str]] = {
        "Minutes of audio": lambda one: f"{one['audio_seconds'] / 60:.1f}",
        "Spoken words": lambda one: f"{one['inside'][1]:,}",
        "Inside their utterance, %": lambda one: _percentage(one["inside"]),
        "Wrongly marked as not spoken, %": lambda one: _percentage(one["spoken_words_marked"]),
        "Added words marked, %": lambda one: _percentage(one["added_words_marked"]),
        "Added passages marked": lambda one: _out_of(one["added_passages_marked"]),
        "Omitted time marked, %": lambda one: _percentage(one["omitted_seconds_marked"]),
        "Omitted passages marked": lambda one: _out_of(one["omitted_passages_marked"]),
        "False marks of unscripted speech": lambda one: str(one["false_unscripted"][0]),
        "Confidence, area under ROC": lambda one: _area(one["area_under_roc"]),
        "CPU s per s": lambda one: f"{one['cpu_seconds'] / one['audio_seconds']:.3f}",
        "Peak memory, MB": lambda one: f"{one['peak_bytes'] / 1e6:.0f}",
    }
    rows = [(label, *map(cell, conditions.values())) for label, cell in measures.items()]
    table = Table("Alignment", ("", *(_CONDITION_LABELS[name] for name in conditions)), rows, _NOTE)
    summary = [f"The {results['part']} speech joined into one file, with {results['engine']}, on {results['machine']}."]
    return Report("Word times for a known transcript", summary, [table], {}, results["sources"])


def _percentage(pair: Sequence[float]) -> str:
    count, total = pair
    return percent(count / total) if total else NO_FIGURE


def _out_of(pair: Sequence[int]) -> str:
    count, total = pair
    return f"{count} of {total}" if total else NO_FIGURE


def _area(area: float | None) -> str:
    return NO_FIGURE if area is None else f"{area:.3f}"
