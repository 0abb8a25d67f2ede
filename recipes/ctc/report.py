"""Lays out the results of the CTC benchmark as a table and a plot."""

from matplotlib.figure import Figure

from relisten.decoder.first_pass.ctc.search import BEAM, FRAME_SHIFT_S
from relisten.recipes.harness.plots import new_plot
from relisten.reports.pages import Report, Results, Table


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    decoders = results["decoders"]
    summary = [f"{results['frames']:,} frames, or {results['frames'] * FRAME_SHIFT_S:.1f} s, on {results['machine']}."]
    plots = {"Time to decode": _time_plot(decoders)}
    return Report("CTC decoding", summary, [_decoders_table(decoders)], plots, results["sources"])


def _decoders_table(decoders: Results) -> Table:
    our_seconds = decoders["relisten"]["seconds"]
    rows = [
        (name, f"{1000 * row['seconds']:.2f}", f"{row['seconds'] / our_seconds:.1f}", f"{row['score']:.2f}")
        for name, row in decoders.items()
    ]
    note = "The score is the log probability of the text over all its alignments, plus the weighted language score."
    return Table(f"With a beam of {BEAM}", ("", "CPU ms", "times ours", "score"), rows, note)


def _time_plot(decoders: Results) -> Figure:
    figure, axes = new_plot(height_in=2)
    axes.barh(list(decoders), [1000 * row["seconds"] for row in decoders.values()])
    axes.set(xlabel="CPU ms")
    return figure
