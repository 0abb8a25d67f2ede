"""Lays out the results of the Vietnamese experiment as tables and a plot."""

import numpy as np
from matplotlib.figure import Figure

from relisten.recipes.harness.individual_word_models import PAPER_WER
from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, systems_table
from relisten.reports.pages import Report, Results, Table, format_percent_range

# The height of one system's group of bars, where 1 is the distance between systems.
_GROUP_HEIGHT = 0.8


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    tables = [_acoustic_table(results["acoustic"]), _second_pass_table(results["language"])]
    plots = {"The second passes": _error_rate_plot(results["language"])}
    return Report("Vietnamese speech", _summary(results), tables, plots, results["sources"])


def _summary(results: Results) -> list[str]:
    best = results["best"]
    lines = [f"From {results['training_hours']:.1f} hours of speech. The best on dev is {best}, which is in model/."]
    for name, corpus in results["corpora"].items():
        score = results["acoustic"][best]["scores"][name]
        lines.append(
            f"{name}: {score['wer']:.1%} of {corpus['syllables']:,} syllables wrong (95% interval "
            f"{format_percent_range(score['interval'])}). "
            f"{corpus['repeats']:.0%} of its sentences are also in training."
        )
    return lines


def _acoustic_table(systems: Results) -> Table:
    columns = {
        "states": [f"{system['states']:,}" for system in systems.values()],
        "oracle on dev": [f"{100 * system['oracle']:.1f}" for system in systems.values()],
    }
    return systems_table("Syllable errors by acoustic model", systems, columns, "The time is that of both passes.")


def _second_pass_table(systems: Results) -> Table:
    columns = {"paper": [PAPER_WER.get(name, NO_FIGURE) for name in systems]}
    note = "All rescore the same lattices. The paper's figures are for other speech and far more text."
    return systems_table("Syllable errors by second pass (the paper's Table 17)", systems, columns, note)


def _error_rate_plot(systems: Results) -> Figure:
    """Plot a group of bars for each system, with one bar for each corpus."""
    figure, axes = new_plot(width_in=8, height_in=4.5)
    corpora = list(next(iter(systems.values()))["scores"])
    bar_height = _GROUP_HEIGHT / len(corpora)
    group_tops = np.arange(len(systems)) - _GROUP_HEIGHT / 2
    for index, corpus in enumerate(corpora):
        rates = [100 * system["scores"][corpus]["wer"] for system in systems.values()]
        axes.barh(group_tops + (index + 0.5) * bar_height, rates, height=bar_height, label=corpus)
    axes.set_yticks(range(len(systems)), list(systems))
    axes.invert_yaxis()
    axes.set(xlabel="syllable error rate (%)")
    add_legend(figure)
    return figure
