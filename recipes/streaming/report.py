"""The streaming experiment's results, for reading."""

from typing import TYPE_CHECKING, Any

import numpy as np

from relisten.reports.pages import Report, Table, difference

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INPUTS = {"cut": "A file for each utterance", "joined": "One 44.1 kHz stereo file", "live": "That file, live"}


def report(results: dict[str, Any]) -> Report:
    test, live, long, batch = (results[part] for part in ("test", "live", "long", "batch"))
    errors = [
        (_INPUTS[name], f"{100 * row['wer']:.2f}", "" if name == "cut" else difference(row["against"]))
        for name, row in results["wer"].items()
    ]
    small, large = long["peak_bytes"]
    tables = [
        Table(
            "Word errors",
            ("Input", "WER", "Against the cut files (95% interval)"),
            errors,
            "Only the last two can adapt to a speaker over several utterances.",
        ),
        Table(
            "Live",
            ("Measure", "Value"),
            [
                ("Final lines", str(len(live["delays"]))),
                *(
                    (f"Delay, {name}", f"{np.percentile(live['delays'], share):.2f} s")
                    for name, share in (("median", 50), ("95th percentile", 95), ("longest", 100))
                ),
                ("Overflows and other warnings", str(len(live["warnings"]))),
                ("Largest drift of word times", _largest(live["drift"])),
                ("Start to first partial line, median", f"{np.median(live['first_partial']):.2f} s"),
            ],
            "A delay runs from the end of a line's last word to its arrival, the player's buffer included. "
            "Lost audio would show as drift.",
        ),
        Table(
            f"A recording of {long['hours']:g} hours",
            ("Measure", "Value"),
            [
                ("Seconds per second of audio", f"{long['seconds'] / long['hours'] / 3600:.2f}"),
                ("Peak memory", f"{large / 1e9:.2f} GB"),
                ("That, against a tenth of the length", f"{large / small:.2f}×"),
                ("Largest drift of word times", _largest(long["drift"])),
            ],
            "It repeats the test speech. Drift is the median difference from the cut files' times in five minutes.",
        ),
        Table(
            "A third of the cut files as a batch",
            ("Round", "Seconds, one worker", "Two workers", "Times as fast"),
            [(str(n), f"{a:.0f}", f"{b:.0f}", f"{a / b:.2f}") for n, (a, b) in enumerate(batch["seconds"], 1)],
            f"Their output was {'the same' if batch['same'] else 'NOT the same'}.",
        ),
    ]
    summary = [f"{test['utterances']:,} utterances, {test['seconds'] / 60:.1f} minutes, on {results['machine']}."]
    plots = {"The delay of each final line": _delays(live["delays"])}
    return Report("Live speech, long recordings and batches", summary, tables, plots, results["sources"])


def _largest(drift: list[tuple[float, float]]) -> str:
    return f"{1000 * max(abs(late) for _, late in drift):.0f} ms" if drift else "no words to tell by"


def _delays(delays: list[float]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.2), layout="constrained")
    axes = figure.subplots()
    axes.plot(delays, ".")
    axes.set(xlabel="Line", ylabel="Seconds after its last word", ylim=(0, None))
    return figure
