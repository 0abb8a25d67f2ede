"""Lays out the results of the commands experiment as tables."""

from relisten.recipes.commands.phrases import NOISE_SNR_DB
from relisten.recipes.harness.report_tables import NO_FIGURE
from relisten.reports.pages import Report, Results, Table

_CONDITIONS_NOTE = (
    "Short commands are one to four words, cut out of the sentences. "
    f"The noise is synthetic and pink, {NOISE_SNR_DB} dB below the speech."
)


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    summary = [
        f"{results['engine']} on {results['sentences']:,} sentences of {results['part']}, on {results['machine']}.",
        f"The built-in calibration, which the tables use: {_describe(results['calibration'])}",
    ]
    if results["fitted"]:
        summary.append(f"Fitted to these trials: {_describe(results['fitted'])}")
    tables = [
        _tallies_table("At the built-in threshold", results["conditions"], _CONDITIONS_NOTE),
        _tallies_table("All trials, by --min-confidence", results["thresholds"], ""),
        _confidence_table(results["confidences"]),
    ]
    return Report("Voice commands", summary, tables, {}, results["sources"])


def _describe(calibration: Results) -> str:
    weights = ", ".join(map(str, calibration["weights"]))
    return f"weights {weights}; intercept {calibration['intercept']}; threshold {calibration['threshold']}."


def _tallies_table(title: str, tallies: Results, note: str) -> Table:
    rows = [
        (
            name,
            _fraction(counts["found"], counts["commands"]),
            _fraction(counts["mistaken"], counts["commands"]),
            _fraction(counts["accepted"], counts["others"]),
        )
        for name, counts in tallies.items()
    ]
    return Table(title, ("", "Commands found", "Taken for another", "Other sound accepted"), rows, note)


def _confidence_table(bins: list[Results]) -> Table:
    rows = [(f"{one['low']} to {one['high']}", _fraction(one["right"], one["candidates"])) for one in bins]
    return Table("What a confidence means", ("Confidence", "Candidates that are right"), rows, "")


def _fraction(count: int, total: int) -> str:
    return f"{count / total:.1%} of {total:,}" if total else NO_FIGURE
