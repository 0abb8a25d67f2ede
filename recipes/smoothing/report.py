"""The smoothing experiment's results, beside those of Cao, Do and Le."""

from itertools import combinations
from typing import Any

from matplotlib.figure import Figure

from relisten.reports.pages import Report, Results, Table

# Each column of the paper's Table 2: our method and its discount, and the paper's perplexities for orders 1 to 3.
PAPER_COLUMNS: dict[str, tuple[tuple[str, float | None], tuple[float, ...]]] = {
    "Jeffreys-Perks": (("add-k-backoff", 0.5), (658.177, 130.045, 227.592)),
    "Add-one": (("add-k-backoff", 1), (658.168, 142.249, 325.746)),
    "Witten-Bell": (("witten-bell", None), (658.291, 116.067, 64.277)),
    "Good-Turing": (("good-turing", None), (658.188, 115.422, 64.046)),
    "Interpolated KN": (("kneser-ney", None), (658.23, 114.359, 60.876)),
    "Back-off KN": (("kneser-ney-backoff", None), (658.23, 114.631, 61.591)),
}
# Its Table 3, in the same order.
_PAPER_WORDS = (
    (924.571, 348.715, 1035.8), (924.543, 443.225, 1573.69), (924.975, 188.961, 125.786),
    (924.639, 187.51, 123.856), (924.679, 183.475, 115.884), (924.679, 183.853, 117.799),
)  # fmt: skip


def ranking_differences(table: dict[str, list[float]]) -> list[dict[str, Any]]:
    """The pairs of methods that the paper has in the other order, with how far apart they are here and there."""
    differences = []
    for k in range(3):
        for better, worse in combinations(sorted(table, key=lambda name: table[name][k]), 2):
            here = table[worse][k] / table[better][k] - 1
            there = PAPER_COLUMNS[better][1][k] / PAPER_COLUMNS[worse][1][k] - 1
            if here > 0 and there > 0:
                differences.append({"order": k + 1, "better": better, "worse": worse, "here": here, "paper": there})
    return differences


def report(results: Results) -> Report:
    test = results["test"]
    summary = [
        f"train: {results['train_tokens']:,} tokens, a vocabulary of {results['vocabulary']:,}",
        f"test: {test['tokens']:,} tokens, {test['oov_rate']:.2%} of them unknown and left out; "
        f"{test['hit_rates'][-1]:.1%} of the others end a known trigram",
        *_verdicts(results),
    ]
    paper = {column: figures for column, (_, figures) in PAPER_COLUMNS.items()}
    tables = [
        _by_order(
            "Perplexity on test, as in the paper's Table 2",
            results["table"],
            "Nothing is tuned. The paper used SRILM, whose additive smoothing backs off, and so does this table's.",
        ),
        _by_order("The paper's Table 2", paper, "From 47 million syllables of other news: compare ranks, not figures."),
        _tuned(results["tuned"]),
    ]
    if words := results["words"]:
        note = f"The text is segmented by longest matching, and the vocabulary is {words['vocabulary']:,}."
        tables.append(_by_order("Perplexity of words on test, as in the paper's Table 3", words["table"], note))
        tables.append(_by_order("The paper's Table 3", dict(zip(PAPER_COLUMNS, _PAPER_WORDS, strict=True)), ""))
    return Report("Smoothing methods", summary, tables, {"Tuned methods, on test": _plot(results)}, results["sources"])


def _verdicts(results: Results) -> list[str]:
    lines = []
    for order in (1, 2, 3):
        found = [one for one in results["ranking_differences"] if one["order"] == order]
        figures = [row[order - 1] for row in results["table"].values()]
        if not found:
            verdict = "the ranking is the paper's"
        elif (spread := max(figures) / min(figures) - 1) < 0.005:
            verdict = f"{len(found)} pair(s) rank otherwise than in the paper, but all methods are within {spread:.2%}"
        else:
            verdict = "; ".join(
                f"{one['better']} beats {one['worse']} by {one['here']:.1%}, "
                f"but in the paper is {one['paper']:.1%} behind"
                for one in found
            )
        lines.append(f"{order}-grams: {verdict}")
    return lines


def _by_order(title: str, columns: dict[str, Any], note: str) -> Table:
    rows = [(f"{k + 1}-gram", *(f"{figures[k]:.2f}" for figures in columns.values())) for k in range(3)]
    return Table(title, ("n-gram", *columns), rows, note)


def _tuned(tuned: Results) -> Table:
    def cell(found: Results) -> str:
        return f"{found['perplexity']:.2f}" + (f" ({found['discount']:g})" if found["discount"] else "")

    rows = [(name, *map(cell, row)) for name, row in sorted(tuned.items(), key=lambda pair: pair[1][-1]["perplexity"])]
    return Table(
        "Every method, tuned on dev: perplexity on test",
        ("method", "1-gram", "2-gram", "3-gram"),
        rows,
        "In brackets is the --discount that did best on dev, unless the estimate from the counts did.",
    )


def _plot(results: Results) -> Figure:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    tuned = sorted(results["tuned"].items(), key=lambda pair: -pair[1][-1]["perplexity"])
    for k in (1, 2):
        axes.plot([row[k]["perplexity"] for _, row in tuned], [name for name, _ in tuned], "o", label=f"{k + 1}-gram")
    axes.set(xlabel="perplexity", xlim=(0, None))
    axes.grid(axis="y", alpha=0.3)
    figure.legend(loc="outside right upper")
    return figure
