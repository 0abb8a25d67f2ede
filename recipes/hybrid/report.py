"""The hybrid-grammar experiment's results, for reading."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from relisten.recipes.harness.speech_tables import systems_table
from relisten.reports.pages import Report, Results, Table

_BIGRAM = "Witten-Bell bigram"
_TRIGRAM = "Kneser-Ney trigram"
# Each table of the report: its title, the words that it covers, and its rankings.
_RANKINGS = (
    ("Mutual information with gender (Table 11)", (("all", "relevance"), ("marked", "relevance"))),
    ("mRMR (Table 12)", (("all", "single MIQ"), ("all", "single MID"))),
    ("mRMR, joint features (Table 13)", (("all", "joint MIQ"), ("all", "joint MID"))),
    ("mRMR, joint features, words with a gender (Table 14)", (("marked", "joint MIQ"), ("marked", "joint MID"))),
)


def report(results: Results) -> Report:
    grammars = results["grammars"]
    tagger = results["tagger"]
    scores = grammars["perplexity"]
    summary = [
        f"The hybrid grammar's perplexity is {_change(scores['default'], scores[_BIGRAM])} from the {_BIGRAM}'s. Mixed "
        f"with the {_TRIGRAM}, it is {_change(scores['default, mixed'], scores[_TRIGRAM])} from that.",
        f"The tagger has {tagger['spoken']:.1%} of the parts of speech right in spoken form, and "
        f"{tagger['written']:.1%} with capitals and punctuation. From the words so far, the grammar has "
        f"{grammars['history_accuracy']:.1%}.",
    ]
    tables = [
        _grammars(grammars),
        *(_rankings(results["rankings"]) if results["rankings"] else ()),
        _curve_table("Class n-grams from two texts (Figure 6)", results["classes"]["combined"]),
        *(_features(name, own) for name, own in results["features"].items()),
        _adaptation(results["adaptation"]),
        *(
            systems_table(f"Word error rate with the {name} text, of {own['words']:,} words", own["systems"])
            for name, own in (results["speech"] or {}).items()
        ),
    ]
    plots = {
        "Parts of speech, by length of history (Figure 5)": _curves(results["classes"]["alone"]),
        "The same on the treebank's test, from two texts (Figure 6)": _curves(results["classes"]["combined"]),
        **{
            f"Words, by the features of their classes: the {name} text (Figure 7)": _curves(
                {"bigram": [own["bigram"]] * 3, **own["curves"]}
            )
            for name, own in results["features"].items()
        },
    }
    return Report("Hybrid grammars", summary, tables, plots, results["sources"])


def _change(value: float, baseline: float) -> str:
    return f"{value / baseline - 1:+.1%}"


def _grammars(grammars: Results) -> Table:
    scores = grammars["perplexity"]
    rows = [
        (name, f"{one:.1f}", _change(one, scores[_BIGRAM]), _change(one, scores[_TRIGRAM]))
        for name, one in scores.items()
    ]
    note = (
        f"On {grammars['tokens']:,} tokens of test, less {grammars['unknown']:,} unknown ones. pos, factored and joint "
        "are equations 10, 9 and 17, with Witten-Bell as in the report. The default is joint, with Kneser-Ney and own "
        f"classes for the commonest words. Mixed, it has a share of {grammars['share']:.2f} beside the trigram."
    )
    return Table("Grammars (Tables 6 and 16)", ("", "perplexity", "from the bigram", "from the trigram"), rows, note)


def _rankings(rankings: Results) -> list[Table]:
    tables = []
    for title, columns in _RANKINGS:
        ranked = zip(*(rankings[case][kind] for case, kind in columns), strict=True)
        rows = [
            [str(n), *(cell for name, score in row for cell in (name, f"{score:.3f}"))]
            for n, row in enumerate(ranked, 1)
        ]
        header = ["rank", *(cell for case, kind in columns for cell in (f"{kind}, {case} words", "score"))]
        tables.append(Table(title, header, rows, "m is a part of speech, g a gender, and -1 the word before."))
    return tables


def _features(name: str, own: Results) -> Table:
    rows = [
        [kind, *(f"{one:.1f} ({_change(one, own['bigram'])})" for one in curve)]
        for kind, curve in own["curves"].items()
    ]
    title = f"Equation 17 on the {name} text, where the bigram has {own['bigram']:.1f} (Table 17)"
    return Table(title, ["classes", *(f"history {k}" for k in range(1, len(rows[0])))], rows)


def _adaptation(kinds: Results) -> Table:
    def cell(rows: Results, method: str) -> str:
        if method not in rows:
            return "-"
        own, plain = (rows[name]["perplexity"] for name in (method, "not adapted"))
        return f"{own:.1f} ({_change(own, plain)})"

    methods = dict.fromkeys(method for rows in kinds.values() for method in rows)
    rows = [[method, *(cell(own, method) for own in kinds.values())] for method in methods]
    return Table("Adaptation to the large text (Table 19)", ["", *kinds], rows, "Each has its settings chosen on dev.")


def _curve_table(title: str, curves: Mapping[str, Sequence[float]]) -> Table:
    rows = [[name, *(f"{one:.2f}" for one in curve)] for name, curve in curves.items()]
    return Table(title, ["", *(f"history {k}" for k in range(1, len(rows[0])))], rows)


def _curves(curves: Mapping[str, Sequence[float]]) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        axes.plot(histories := range(1, len(curve) + 1), curve, "o-", label=name)
    axes.set(xlabel="classes of history", ylabel="perplexity", xticks=histories)
    figure.legend(loc="outside right upper")
    return figure
