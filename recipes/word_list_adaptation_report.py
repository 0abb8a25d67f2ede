"""The word-list experiment's results, beside Mori's."""

from typing import Any

from matplotlib.figure import Figure

from relisten.recipes.reports import Report, Table, difference

Results = dict[str, Any]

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
    models, accuracy = results["models"], results["accuracy"]
    ours, theirs = sorted(models, key=lambda name: models[name]["cer"]), sorted(_PAPER, key=_PAPER.__getitem__)
    summary = [
        f"The list adds {results['listed']:,} words. The segmenter has {accuracy['general']:.2%} of the boundaries "
        f"right in the general text, and {accuracy['target']:.2%} in the target, where its word F1 is "
        f"{results['word_f1']:.3f}.",
        f"Best first: {', '.join(ours)}. In the paper: {', '.join(theirs)}.",
    ]
    rows = [
        (
            name,
            f"{row['checked']:.1%}",
            f"{row['perplexity']:.1f}",
            f"{100 * row['cer']:.2f}",
            f"{row['compared_with']}: {difference(row['against'])}" if row["against"] else "-",
            f"{_PAPER[name]:.2f}",
        )
        for name, row in models.items()
    ]
    note = (
        f"Bigrams of one vocabulary, mixed with Base by weights from dev. Test has {results['test']['characters']:,} "
        f"characters; {results['test']['oov_rate']:.1%} of its words are unknown, and left out of the perplexity."
    )
    header = ("", "words checked", "perplexity", "character errors (%)", "difference from (95% interval)", "paper")
    table = Table("Uses of the raw text (the paper's Table 2)", header, rows, note)
    return Report(
        "A word list and a raw corpus", summary, [table], {"Errors by effort": _plot(models)}, results["sources"]
    )


def _plot(models: Results) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, row in models.items():
        axes.plot(100 * row["checked"], 100 * row["cer"], "o", label=name)
    axes.set(xlabel="words checked by a person (%)", ylabel="character error rate (%)")
    figure.legend(loc="outside right upper")
    return figure
