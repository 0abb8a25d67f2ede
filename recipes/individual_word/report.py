"""The individual-word experiment's results as tables and plots, beside the figures of Ha et al."""

import numpy as np
from matplotlib.figure import Figure

from relisten.lm.individual.parameters import FORMS, Parameters
from relisten.recipes.individual_word.text import LONG, ORDERS, SHORT
from relisten.reports.pages import Report, Results, Table, difference

# The paper's gains in percent on its global trigram: English trigram and 9-gram, then Vietnamese.
_PAPER = {
    "global": (0.0, 26.77, 0.0, 20.88),
    "linear": (11.16, 31.98, 18.46, 34.02),
    "exponential": (16.75, 33.72, 22.88, 36.54),
    "weighted": (13.90, 32.52, 20.45, 34.45),
    "weighted-exponential": (16.78, 33.90, 22.98, 36.92),
    "linear-weighted-exponential": (12.91, 32.28, 18.40, 33.88),
    "linear-frequency": (15.77, 34.32, 22.72, 36.20),
    "exponential-frequency": (8.13, 30.78, 18.19, 47.32),
    "weighted-frequency": (22.87, 38.00, 30.15, 41.06),
    "weighted-exponential-frequency": (22.84, 37.95, 30.10, 41.05),
    "posterior-linear": (30.99, 44.20, 37.44, 47.63),
    "posterior-exponential": (28.66, 42.82, 40.31, 49.28),
    "posterior-weighted": (30.82, 44.17, 37.62, 47.34),
    "posterior-linear-frequency": (25.17, 40.66, 36.21, 47.03),
    "posterior-weighted-frequency": (32.21, 44.46, 45.70, 53.34),
}
PAPER_WER = {
    "katz": "45.65",
    "posterior-linear": "33.67",
    "posterior-exponential": "35.78",
    "posterior-weighted": "33.33",
    "posterior-linear-frequency": "33.44",
    "posterior-weighted-frequency": "28.87",
}
_LANGUAGES = ("en", "vi")
# Each group's title, its tables in the paper by language, and its models.
_GROUPS = (
    ("Probability models", (5, 6), [name for name, form in FORMS.items() if not (form.frequencies or form.posterior)]),
    ("Frequency models", (10, 11), [name for name, form in FORMS.items() if form.frequencies and not form.posterior]),
    ("A posteriori models, by pseudo-perplexity", (14, 15), [name for name, form in FORMS.items() if form.posterior]),
)


def report(results: Results) -> Report:
    texts = results["texts"]
    summary = [results["machine"], *(_describe(name, text) for name, text in texts.items())]
    tables = [_group(name, text, *group) for group in _GROUPS for name, text in texts.items()]
    tables += [_combined(texts), _exports(texts), *(_speech(results["speech"]) if results["speech"] else ())]
    plots = {f"Gain of the a priori models on the global trigram, {name}": _gains(text) for name, text in texts.items()}
    return Report("Individual-word models", summary, tables, plots, results["sources"])


def _describe(name: str, text: Results) -> str:
    index = text["index"]
    test = text["test"]
    return (
        f"{name}: the index of {index['tokens']:,} tokens takes {index['seconds']:.1f} s and "
        f"{index['bytes'] / 1e6:.0f} MB, and opens in {index['open_seconds']:.2f} s; the test has {test['tokens']:,} "
        f"tokens, without {test['copies_left_out']} document(s) that repeat the training text"
    )


def _gain(text: Results, perplexity: float) -> float:
    return float(100 * (1 - perplexity / text["global"][str(SHORT)]))


def _group(language: str, text: Results, title: str, numbers: tuple[int, int], names: list[str]) -> Table:
    which = _LANGUAGES.index(language) if language in _LANGUAGES else 0
    rows = []
    for name in ("global", *names):
        scores = [text[name][str(n)] if name == "global" else text["models"][name][str(n)]["test"] for n in ORDERS]
        cells = [f"{score:.1f} ({_gain(text, score):.1f}%)" for score in scores]
        paper = [f"{gain:.1f}%" for gain in _PAPER[name][2 * which : 2 * which + 2]]
        best = "" if name == "global" else _values(Parameters(**text["models"][name][str(LONG)]["parameters"]))
        rows.append((name, *cells, *paper, best))
    note = "Perplexity, and its gain on the global trigram. The values are the 9-gram's, chosen on dev."
    if FORMS[names[0]].posterior:
        note += " All but the global model look at later words, so theirs is no true perplexity."
    elif text["stop_words"]:
        note += f" So was the stop list: the {text['stop_words']} commonest words."
    header = ("model", "trigram", "9-gram", "paper's trigram", "paper's 9-gram", "best values")
    return Table(f"{title}, {language} (the paper's Table {numbers[which]})", header, rows, note)


def _values(parameters: Parameters) -> str:
    tuned = {name: value for name, value in parameters.in_use().items() if name not in ("model", "order", "ordering")}
    return ", ".join(f"{name} {value}" for name, value in tuned.items())


def _combined(texts: Results) -> Table:
    labels = {
        "kneser_ney": "Kneser-Ney 5-gram",
        "table": "the combined model's table",
        "cache": "with the cache",
        "cues": "with the cues",
        "both": "with both",
    }
    columns = [text["combined"] for text in texts.values()]
    rows = [
        (label, *(f"{one[key]:.1f} ({1 - one[key] / one['kneser_ney']:.1%})" for one in columns))
        for key, label in labels.items()
    ]
    return Table("The combined model", ("model", *texts), rows, "True perplexity, and its gain on the first row.")


def _exports(texts: Results) -> Table:
    keys = ("exact", "own_words", "topic_exact", "topic_table")
    rows = [
        (f"{name}, {one['model']}", *(f"{one[key]:.1f}" if key in one else "-" for key in keys))
        for name, one in ((name, text["tables"]) for name, text in texts.items())
    ]
    header = ("trigram", "the model", "table by own words", "model for a topic", "its table")
    note = "Perplexity. The last two have cue words from the first test document, and show the table's loss on it."
    return Table("As tables", header, rows, note)


def _speech(speech: Results) -> list[Table]:
    def rows(baseline: str) -> list[tuple[str, ...]]:
        return [
            (
                name,
                *(f"{100 * part:.2f}" for part in (*row["parts"], row["wer"])),
                "-" if name == baseline else difference(row["against"]),
                f"{row['cpu_per_second']:.4f}",
                *([PAPER_WER.get(name, "-")] if baseline == "katz" else []),
            )
            for name, row in speech["systems"].items()
            if row["baseline"] == baseline
        ]

    header = ("pass 2", "dev", "test", "pooled", "difference (95% interval)", "CPU s per s")
    note = (
        f"WER on {speech['words']:,} words of English, from the same lattices, with the weights tuned on dev. A "
        "folder's utterances are one recording."
    )
    paper = f"{note} The baseline is a trigram and the others 9-grams. The paper's figures are for noisy Vietnamese."
    return [
        Table("A posteriori models in speech (the paper's Table 17)", (*header, "paper"), rows("katz"), paper),
        Table("The combined model in speech", header, rows("5-gram"), note),
    ]


def _gains(text: Results) -> Figure:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    names = [name for name, form in FORMS.items() if not form.posterior]
    for shift, order in zip((-0.2, 0.2), ORDERS, strict=True):
        gains = [_gain(text, text["models"][name][str(order)]["test"]) for name in names]
        axes.barh(np.arange(len(names)) + shift, gains, 0.4, label=f"{order}-gram")
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.set(xlabel="perplexity below the global trigram's (%)")
    figure.legend(loc="outside right upper")
    return figure
