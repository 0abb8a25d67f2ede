"""The CTC benchmark's results."""

from typing import Any

from matplotlib.figure import Figure

from relisten.decoder.first_pass.ctc.search import BEAM, FRAME_SHIFT
from relisten.reports.pages import Report, Table


def report(results: dict[str, Any]) -> Report:
    decoders = results["decoders"]
    figure = Figure(figsize=(7, 2), layout="constrained")
    own = decoders["relisten"]["seconds"]
    rows = [
        (name, f"{1000 * row['seconds']:.2f}", f"{row['seconds'] / own:.1f}", f"{row['score']:.2f}")
        for name, row in decoders.items()
    ]
    note = "The score is the log probability of the text over all its alignments, plus the weighted language score."
    table = Table(f"With a beam of {BEAM}", ("", "CPU ms", "times ours", "score"), rows, note)
    axes = figure.subplots()
    axes.barh(list(decoders), [1000 * row["seconds"] for row in decoders.values()])
    axes.set(xlabel="CPU ms")
    summary = f"{results['frames']:,} frames, or {results['frames'] * FRAME_SHIFT:.1f} s, on {results['machine']}."
    return Report("CTC decoding", [summary], [table], {"Time to decode": figure}, results["sources"])
