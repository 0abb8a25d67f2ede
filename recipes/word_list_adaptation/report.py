"""Lays out the results of the word-list experiment beside Mori's."""

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.reports.pages import Report, Results, Table, format_difference

# The paper's Table 2: character error rates in percent.
_PAPER_CER = {
    "Base": 37.26,
    "Auto": 19.48,
    "Raw": 15.30,
    "Rare": 13.43,
    "Medium": 11.66,
    "45%-done": 13.44,
    "Well-done": 11.10,
}


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    summary = [f"Best first in the paper, whose segmenter had 89.25% right in the target: {_ranking(_PAPER_CER)}."]
    tables = []
    plots = {}
    for name, segmenter in results["segmenters"].items():
        accuracy = segmenter["accuracy"]
        error_rates = {condition: scores["cer"] for condition, scores in segmenter["models"].items()}
        summary.append(
            f"The segmenter {name} has {accuracy['general']:.2%} of the boundaries right in the general text, "
            f"and {accuracy['target']:.2%} in the target. Best first: {_ranking(error_rates)}."
        )
        tables.append(_conditions_table(name, segmenter))
        plots[f"Errors by effort, segmented {name}"] = _errors_against_effort_plot(segmenter["models"])
    return Report("A word list and a raw corpus", summary, tables, plots, results["sources"])


def _ranking(error_rates: dict[str, float]) -> str:
    return ", ".join(sorted(error_rates, key=lambda condition: error_rates[condition]))


def _conditions_table(segmenter_name: str, segmenter: Results) -> Table:
    header = ("", "words checked", "perplexity", "character errors (%)", "difference from (95% interval)", "paper")
    rows = [
        (
            condition,
            f"{scores['checked']:.1%}",
            f"{scores['perplexity']:.1f}",
            percent(scores["cer"]),
            f"{scores['compared_with']}: {format_difference(scores['against'])}" if scores["against"] else NO_FIGURE,
            f"{_PAPER_CER[condition]:.2f}",
        )
        for condition, scores in segmenter["models"].items()
    ]
    note = (
        f"Bigrams of one vocabulary, with {segmenter['listed']:,} listed words, mixed with Base by weights from dev. "
        f"Test has {segmenter['test']['characters']:,} characters; "
        f"{segmenter['test']['oov_rate']:.1%} of its words are unknown, and left out of the perplexity."
    )
    return Table(f"Uses of the raw text, segmented {segmenter_name} (the paper's Table 2)", header, rows, note)


def _errors_against_effort_plot(models: Results) -> Figure:
    figure, axes = new_plot()
    for condition, scores in models.items():
        axes.plot(100 * scores["checked"], 100 * scores["cer"], "o", label=condition)
    axes.set(xlabel="words checked by a person (%)", ylabel="character error rate (%)")
    add_legend(figure)
    return figure
