"""The Vietnamese experiment's results, for reading."""

import numpy as np
from matplotlib.figure import Figure

from relisten.recipes.harness.speech_tables import systems_table
from relisten.recipes.individual_word.report import PAPER_WER
from relisten.reports.pages import Report, Results, percent_range


def report(results: Results) -> Report:
    best = results["best"]
    sounds = results["acoustic"]
    grammars = results["language"]
    summary = [f"From {results['training_hours']:.1f} hours of speech. The best on dev is {best}, which is in model/."]
    for name, corpus in results["corpora"].items():
        score = sounds[best]["scores"][name]
        summary.append(
            f"{name}: {score['wer']:.1%} of {corpus['syllables']:,} syllables wrong (95% interval "
            f"{percent_range(score['interval'])}). {corpus['repeats']:.0%} of its sentences are also in training."
        )
    more = {
        "states": [f"{row['states']:,}" for row in sounds.values()],
        "oracle on dev": [f"{100 * row['oracle']:.1f}" for row in sounds.values()],
    }
    tables = [
        systems_table("Syllable errors by acoustic model", sounds, more, "The time is that of both passes."),
        systems_table(
            "Syllable errors by second pass (the paper's Table 17)",
            grammars,
            {"paper": [PAPER_WER.get(name, "-") for name in grammars]},
            "All rescore the same lattices. The paper's figures are for other speech and far more text.",
        ),
    ]
    return Report("Vietnamese speech", summary, tables, {"The second passes": _bars(grammars)}, results["sources"])


def _bars(systems: Results) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    parts = list(next(iter(systems.values()))["scores"])
    for at, part in enumerate(parts):
        rates = [100 * row["scores"][part]["wer"] for row in systems.values()]
        axes.barh(np.arange(len(systems)) - 0.4 + 0.8 * (at + 0.5) / len(parts), rates, 0.8 / len(parts), label=part)
    axes.set_yticks(range(len(systems)), list(systems))
    axes.invert_yaxis()
    axes.set(xlabel="syllable error rate (%)")
    figure.legend(loc="outside right upper")
    return figure
