"""Lays out the results of the hybrid-grammar experiment under the table and figure numbers of Pera's report."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, systems_table
from relisten.reports.pages import Report, Results, Table

# By name, the perplexity at each length of history from 1 up.
Curves = Mapping[str, Sequence[float]]

_BIGRAM = "Witten-Bell bigram"
_TRIGRAM = "Kneser-Ney trigram"
# The columns of each table of feature rankings: the words that are covered, and the criterion.
_RANKING_COLUMNS_BY_TITLE = {
    "Mutual information with gender (Table 11)": (("all", "relevance"), ("marked", "relevance")),
    "mRMR (Table 12)": (("all", "single MIQ"), ("all", "single MID")),
    "mRMR, joint features (Table 13)": (("all", "joint MIQ"), ("all", "joint MID")),
    "mRMR, joint features, words with a gender (Table 14)": (("marked", "joint MIQ"), ("marked", "joint MID")),
}


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    return Report("Hybrid grammars", _summary(results), _tables(results), _plots(results), results["sources"])


def _summary(results: Results) -> list[str]:
    grammars = results["grammars"]
    tagger = results["tagger"]
    scores = grammars["perplexity"]
    return [
        f"The hybrid grammar's perplexity is {_change(scores['default'], scores[_BIGRAM])} from the {_BIGRAM}'s. Mixed "
        f"with the {_TRIGRAM}, it is {_change(scores['default, mixed'], scores[_TRIGRAM])} from that.",
        f"The tagger has {tagger['spoken']:.1%} of the parts of speech right in spoken form, and "
        f"{tagger['written']:.1%} with capitals and punctuation. From the words so far, the grammar has "
        f"{grammars['history_accuracy']:.1%}.",
    ]


def _tables(results: Results) -> list[Table]:
    tables = [_grammars_table(results["grammars"])]
    if results["rankings"]:
        for title, columns in _RANKING_COLUMNS_BY_TITLE.items():
            tables.append(_ranking_table(title, columns, results["rankings"]))
    tables.append(_class_ngrams_table(results["classes"]["combined"]))
    for text_name, features in results["features"].items():
        tables.append(_features_table(text_name, features))
    tables.append(_adaptation_table(results["adaptation"]))
    for text_name, speech in (results["speech"] or {}).items():
        title = f"Word error rate with the {text_name} text, of {speech['words']:,} words"
        tables.append(systems_table(title, speech["systems"]))
    return tables


def _plots(results: Results) -> dict[str, Figure]:
    plots = {
        "Parts of speech, by length of history (Figure 5)": _curves_plot(results["classes"]["alone"]),
        "The same on the treebank's test, from two texts (Figure 6)": _curves_plot(results["classes"]["combined"]),
    }
    for text_name, features in results["features"].items():
        flat_bigram = [features["bigram"]] * _longest_history(features["curves"])
        caption = f"Words, by the features of their classes: the {text_name} text (Figure 7)"
        plots[caption] = _curves_plot({"bigram": flat_bigram, **features["curves"]})
    return plots


def _change(value: float, baseline: float) -> str:
    return f"{value / baseline - 1:+.1%}"


def _with_change(value: float, baseline: float) -> str:
    return f"{value:.1f} ({_change(value, baseline)})"


def _longest_history(curves: Curves) -> int:
    return max(map(len, curves.values()))


def _history_headings(curves: Curves) -> list[str]:
    return [f"history {length}" for length in range(1, _longest_history(curves) + 1)]


def _grammars_table(grammars: Results) -> Table:
    scores = grammars["perplexity"]
    rows = [
        (name, f"{perplexity:.1f}", _change(perplexity, scores[_BIGRAM]), _change(perplexity, scores[_TRIGRAM]))
        for name, perplexity in scores.items()
    ]
    note = (
        f"On {grammars['tokens']:,} tokens of test, less {grammars['unknown']:,} unknown ones. pos, factored and joint "
        "are equations 10, 9 and 17, with Witten-Bell as in the report. The default is joint, with Kneser-Ney and own "
        f"classes for the commonest words. Mixed, it has a share of {grammars['share']:.2f} beside the trigram."
    )
    return Table("Grammars (Tables 6 and 16)", ("", "perplexity", "from the bigram", "from the trigram"), rows, note)


def _ranking_table(title: str, columns: Sequence[tuple[str, str]], rankings: Results) -> Table:
    header = ["rank"]
    for words, criterion in columns:
        header += [f"{criterion}, {words} words", "score"]
    side_by_side = zip(*(rankings[words][criterion] for words, criterion in columns), strict=True)
    rows = []
    for rank, entries in enumerate(side_by_side, start=1):
        row = [str(rank)]
        for feature, score in entries:
            row += [feature, f"{score:.3f}"]
        rows.append(row)
    return Table(title, header, rows, "m is a part of speech, g a gender, and -1 the word before.")


def _class_ngrams_table(curves: Curves) -> Table:
    rows = [[name, *(f"{perplexity:.2f}" for perplexity in curve)] for name, curve in curves.items()]
    return Table("Class n-grams from two texts (Figure 6)", ["", *_history_headings(curves)], rows)


def _features_table(text_name: str, features: Results) -> Table:
    bigram = features["bigram"]
    curves = features["curves"]
    rows = [[name, *(_with_change(perplexity, bigram) for perplexity in curve)] for name, curve in curves.items()]
    title = f"Equation 17 on the {text_name} text, where the bigram has {bigram:.1f} (Table 17)"
    return Table(title, ["classes", *_history_headings(curves)], rows)


def _adaptation_table(models: Results) -> Table:
    """Return a table with a row for each adaptation method and a column for each kind of model."""

    def cell(scores: Results, method: str) -> str:
        if method not in scores:
            return NO_FIGURE
        return _with_change(scores[method]["perplexity"], scores["not adapted"]["perplexity"])

    methods = dict.fromkeys(method for scores in models.values() for method in scores)
    rows = [[method, *(cell(scores, method) for scores in models.values())] for method in methods]
    return Table("Adaptation to the large text (Table 19)", ["", *models], rows, "Each has its settings chosen on dev.")


def _curves_plot(curves: Curves) -> Figure:
    histories = range(1, _longest_history(curves) + 1)
    figure, axes = new_plot(width_in=8, height_in=3.6)
    for name, curve in curves.items():
        axes.plot(histories, curve, "o-", label=name)
    axes.set(xlabel="classes of history", ylabel="perplexity", xticks=histories)
    add_legend(figure)
    return figure
