"""The word-list experiment's results, beside Mori's."""

from matplotlib.figure import Figure

from relisten.reports.pages import Report, Results, Table, difference

_PAPER = {
    "Base": 37.26,
    "Auto": 19.48,
    "Raw": 15.30,
    "Rare": 13.43,
    "Medium": 11.66,
    "45%-done": 13.44,
    "Well-done": 11.10,
}


def report(results: Results) -> Report:
    summary = [f"Best first in the paper, whose segmenter had 89.25% right in the target: {_ranked(_PAPER)}."]
    lists = results["segmenters"]
    for name, own in lists.items():
        summary.append(
            f"The segmenter {name} has {own['accuracy']['general']:.2%} of the boundaries right in the general text, "
            f"and {own['accuracy']['target']:.2%} in the target. Best first: "
            f"{_ranked({row: scores['cer'] for row, scores in own['models'].items()})}."
        )
    tables = [_table(name, own) for name, own in lists.items()]
    plots = {f"Errors by effort, segmented {name}": _plot(own["models"]) for name, own in lists.items()}
    return Report("A word list and a raw corpus", summary, tables, plots, results["sources"])


def _ranked(errors: dict[str, float]) -> str:
    return ", ".join(sorted(errors, key=errors.__getitem__))


def _table(segmented: str, results: Results) -> Table:
    rows = [
        (
            name,
            f"{row['checked']:.1%}",
            f"{row['perplexity']:.1f}",
            f"{100 * row['cer']:.2f}",
            f"{row['compared_with']}: {difference(row['against'])}" if row["against"] else "-",
            f"{_PAPER[name]:.2f}",
        )
        for name, row in results["models"].items()
    ]
    note = (
        f"Bigrams of one vocabulary, with {results['listed']:,} listed words, mixed with Base by weights from dev. "
        f"Test has {results['test']['characters']:,} characters; "
        f"{results['test']['oov_rate']:.1%} of its words are unknown, and left out of the perplexity."
    )
    header = ("", "words checked", "perplexity", "character errors (%)", "difference from (95% interval)", "paper")
    return Table(f"Uses of the raw text, segmented {segmented} (the paper's Table 2)", header, rows, note)


def _plot(models: Results) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, row in models.items():
        axes.plot(100 * row["checked"], 100 * row["cer"], "o", label=name)
    axes.set(xlabel="words checked by a person (%)", ylabel="character error rate (%)")
    figure.legend(loc="outside right upper")
    return figure
