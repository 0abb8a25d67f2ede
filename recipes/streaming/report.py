"""Lays out the results of the streaming experiment as tables and a plot."""

import numpy as np
from matplotlib.figure import Figure

from relisten.recipes.harness.plots import new_plot
from relisten.recipes.harness.report_tables import percent
from relisten.reports.pages import Report, Results, Table, format_difference

_INPUT_LABELS = {"cut": "A file for each utterance", "joined": "One 44.1 kHz stereo file", "live": "That file, live"}


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    test = results["test"]
    summary = [f"{test['utterances']:,} utterances, {test['seconds'] / 60:.1f} minutes, on {results['machine']}."]
    tables = [
        _errors_table(results["wer"]),
        _live_table(results["live"]),
        _long_recording_table(results["long"]),
        _batch_table(results["batch"]),
    ]
    plots = {"The delay of each final line": _delays_plot(results["live"]["delays"])}
    return Report("Live speech, long recordings and batches", summary, tables, plots, results["sources"])


def _errors_table(scores: Results) -> Table:
    rows = [
        (_INPUT_LABELS[name], percent(score["wer"]), "" if name == "cut" else format_difference(score["against"]))
        for name, score in scores.items()
    ]
    note = "Only the last two can adapt to a speaker over several utterances."
    return Table("Word errors", ("Input", "WER", "Against the cut files (95% interval)"), rows, note)


def _live_table(live: Results) -> Table:
    delays_s = live["delays"]
    rows = [
        ("Final lines", str(len(delays_s))),
        ("Delay, median", f"{np.percentile(delays_s, 50):.2f} s"),
        ("Delay, 95th percentile", f"{np.percentile(delays_s, 95):.2f} s"),
        ("Delay, longest", f"{max(delays_s):.2f} s"),
        ("Overflows and other warnings", str(len(live["warnings"]))),
        ("Largest drift of word times", _largest_drift(live["drift"])),
        ("Start to first partial line, median", f"{np.median(live['first_partial']):.2f} s"),
    ]
    note = (
        "A delay runs from the end of a line's last word to its arrival, the player's buffer included. "
        "Lost audio would show as drift."
    )
    return Table("Live", ("Measure", "Value"), rows, note)


def _long_recording_table(long: Results) -> Table:
    short_peak_bytes, long_peak_bytes = long["peak_bytes"]
    rows = [
        ("Seconds per second of audio", f"{long['seconds'] / long['hours'] / 3600:.2f}"),
        ("Peak memory", f"{long_peak_bytes / 1e9:.2f} GB"),
        ("That, against a tenth of the length", f"{long_peak_bytes / short_peak_bytes:.2f}×"),
        ("Largest drift of word times", _largest_drift(long["drift"])),
    ]
    note = "It repeats the test speech. Drift is the median difference from the cut files' times in five minutes."
    return Table(f"A recording of {long['hours']:g} hours", ("Measure", "Value"), rows, note)


def _batch_table(batch: Results) -> Table:
    header = ("Round", "Seconds, one worker", "Two workers", "Times as fast")
    rows = [
        (str(number), f"{serial_s:.0f}", f"{parallel_s:.0f}", f"{serial_s / parallel_s:.2f}")
        for number, (serial_s, parallel_s) in enumerate(batch["seconds"], start=1)
    ]
    note = "Their output was the same." if batch["same"] else "Their output was NOT the same."
    return Table("A third of the cut files as a batch", header, rows, note)


def _largest_drift(windows: list[tuple[float, float]]) -> str:
    if not windows:
        return "no words to tell by"
    return f"{1000 * max(abs(drift_s) for _, drift_s in windows):.0f} ms"


def _delays_plot(delays_s: list[float]) -> Figure:
    figure, axes = new_plot(height_in=3.2)
    axes.plot(delays_s, ".")
    axes.set(xlabel="Line", ylabel="Seconds after its last word", ylim=(0, None))
    return figure
