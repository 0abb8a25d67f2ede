"""Lays out the results of the smoothing experiment beside those of Cao, Do and Le."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.smoothing.paper import ORDERS, PAPER_COLUMNS
from relisten.reports.pages import Report, Results, Table

# When all perplexities are within this fraction of each other, their ranking is not worth spelling out.
_NEGLIGIBLE_SPREAD = 0.005
_PLOTTED_ORDERS = (2, 3)


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    test = results["test"]
    summary = [
        f"train: {results['train_tokens']:,} tokens, a vocabulary of {results['vocabulary']:,}",
        f"test: {test['tokens']:,} tokens, {test['oov_rate']:.2%} of them unknown and left out; "
        f"{test['hit_rates'][-1]:.1%} of the others end a known trigram",
        *(f"{order}-grams: {_compare_ranking(results, order)}" for order in ORDERS),
    ]
    tables = [*_syllable_tables(results["table"]), _tuned_table(results["tuned"])]
    if results["words"]:
        tables += _word_tables(results["words"])
    plots = {"Tuned methods, on test": _tuned_plot(results["tuned"])}
    return Report("Smoothing methods", summary, tables, plots, results["sources"])


def _compare_ranking(results: Results, order: int) -> str:
    """Say in words how our ranking of the methods differs from the paper's, at one order."""
    swaps = [swap for swap in results["ranking_differences"] if swap["order"] == order]
    if not swaps:
        return "the ranking is the paper's"
    perplexities = [by_order[order - 1] for by_order in results["table"].values()]
    spread = max(perplexities) / min(perplexities) - 1
    if spread < _NEGLIGIBLE_SPREAD:
        return f"{len(swaps)} pair(s) rank otherwise than in the paper, but all methods are within {spread:.2%}"
    return "; ".join(
        f"{swap['better']} beats {swap['worse']} by {swap['here']:.1%}, but in the paper is {swap['paper']:.1%} behind"
        for swap in swaps
    )


def _syllable_tables(ours: Results) -> list[Table]:
    paper = {name: column.syllables for name, column in PAPER_COLUMNS.items()}
    our_note = "Nothing is tuned. The paper used SRILM, whose additive smoothing backs off, and so does this table's."
    paper_note = "From 47 million syllables of other news: compare ranks, not figures."
    return [
        _perplexity_table("Perplexity on test, as in the paper's Table 2", ours, our_note),
        _perplexity_table("The paper's Table 2", paper, paper_note),
    ]


def _word_tables(words: Results) -> list[Table]:
    paper = {name: column.words for name, column in PAPER_COLUMNS.items()}
    note = f"The text is segmented by longest matching, and the vocabulary is {words['vocabulary']:,}."
    return [
        _perplexity_table("Perplexity of words on test, as in the paper's Table 3", words["table"], note),
        _perplexity_table("The paper's Table 3", paper),
    ]


def _perplexity_table(title: str, columns: Mapping[str, Sequence[float]], note: str = "") -> Table:
    """Return a table in the paper's layout: a row for each order, and a column for each method."""
    rows = [(f"{order}-gram", *(f"{by_order[order - 1]:.2f}" for by_order in columns.values())) for order in ORDERS]
    return Table(title, ("n-gram", *columns), rows, note)


def _tuned_table(tuned: Results) -> Table:
    def cell(score: Results) -> str:
        perplexity = f"{score['perplexity']:.2f}"
        return f"{perplexity} ({score['discount']:g})" if score["discount"] else perplexity

    best_first = sorted(tuned, key=lambda method: tuned[method][-1]["perplexity"])
    rows = [(method, *map(cell, tuned[method])) for method in best_first]
    header = ("method", *(f"{order}-gram" for order in ORDERS))
    note = "In brackets is the --discount that did best on dev, unless the estimate from the counts did."
    return Table("Every method, tuned on dev: perplexity on test", header, rows, note)


def _tuned_plot(tuned: Results) -> Figure:
    figure, axes = new_plot(height_in=4.5)
    worst_first = sorted(tuned, key=lambda method: -tuned[method][-1]["perplexity"])
    for order in _PLOTTED_ORDERS:
        perplexities = [tuned[method][order - 1]["perplexity"] for method in worst_first]
        axes.plot(perplexities, worst_first, "o", label=f"{order}-gram")
    axes.set(xlabel="perplexity", xlim=(0, None))
    axes.grid(axis="y", alpha=0.3)
    add_legend(figure)
    return figure
