"""Lays out the results of the individual-word experiment beside the figures of Ha et al."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from relisten.lm.individual.parameters import FORMS, Parameters
from relisten.recipes.harness.individual_word_models import (
    A_POSTERIORI_MODELS,
    A_PRIORI_MODELS,
    LONG_ORDER,
    ORDERS,
    PAPER_WER,
    SHORT_ORDER,
)
from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.reports.pages import Report, Results, Table, format_difference

# The paper's perplexity reductions from its global trigram, in percent: for the trigram and for the 9-gram.
_PAPER_GAINS = {
    "global": {"en": (0.0, 26.77), "vi": (0.0, 20.88)},
    "linear": {"en": (11.16, 31.98), "vi": (18.46, 34.02)},
    "exponential": {"en": (16.75, 33.72), "vi": (22.88, 36.54)},
    "weighted": {"en": (13.90, 32.52), "vi": (20.45, 34.45)},
    "weighted-exponential": {"en": (16.78, 33.90), "vi": (22.98, 36.92)},
    "linear-weighted-exponential": {"en": (12.91, 32.28), "vi": (18.40, 33.88)},
    "linear-frequency": {"en": (15.77, 34.32), "vi": (22.72, 36.20)},
    "exponential-frequency": {"en": (8.13, 30.78), "vi": (18.19, 47.32)},
    "weighted-frequency": {"en": (22.87, 38.00), "vi": (30.15, 41.06)},
    "weighted-exponential-frequency": {"en": (22.84, 37.95), "vi": (30.10, 41.05)},
    "posterior-linear": {"en": (30.99, 44.20), "vi": (37.44, 47.63)},
    "posterior-exponential": {"en": (28.66, 42.82), "vi": (40.31, 49.28)},
    "posterior-weighted": {"en": (30.82, 44.17), "vi": (37.62, 47.34)},
    "posterior-linear-frequency": {"en": (25.17, 40.66), "vi": (36.21, 47.03)},
    "posterior-weighted-frequency": {"en": (32.21, 44.46), "vi": (45.70, 53.34)},
}
_COMBINED_MODEL_ROWS = {
    "kneser_ney": "Kneser-Ney 5-gram",
    "table": "the combined model's table",
    "cache": "with the cache",
    "cues": "with the cues",
    "both": "with both",
}
_BAR_HEIGHT = 0.4


@dataclass(frozen=True)
class _ModelGroup:
    """Models that the paper reports together, with the number of their table for each language."""

    title: str
    paper_tables: dict[str, int]
    models: list[str]


_GROUPS = (
    _ModelGroup(
        title="Probability models",
        paper_tables={"en": 5, "vi": 6},
        models=[name for name in A_PRIORI_MODELS if not FORMS[name].frequencies],
    ),
    _ModelGroup(
        title="Frequency models",
        paper_tables={"en": 10, "vi": 11},
        models=[name for name in A_PRIORI_MODELS if FORMS[name].frequencies],
    ),
    _ModelGroup(
        title="A posteriori models, by pseudo-perplexity",
        paper_tables={"en": 14, "vi": 15},
        models=A_POSTERIORI_MODELS,
    ),
)


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    texts = results["texts"]
    summary = [results["machine"], *(_describe_text(language, text) for language, text in texts.items())]
    tables = [_group_table(group, language, text) for group in _GROUPS for language, text in texts.items()]
    tables += [_combined_model_table(texts), _exports_table(texts)]
    if results["speech"]:
        tables += _speech_tables(results["speech"])
    plots = {
        f"Gain of the a priori models on the global trigram, {language}": _gains_plot(text)
        for language, text in texts.items()
    }
    return Report("Individual-word models", summary, tables, plots, results["sources"])


def _describe_text(language: str, text: Results) -> str:
    index = text["index"]
    test = text["test"]
    return (
        f"{language}: the index of {index['tokens']:,} tokens takes {index['seconds']:.1f} s and "
        f"{index['bytes'] / 1e6:.0f} MB, and opens in {index['open_seconds']:.2f} s; the test has {test['tokens']:,} "
        f"tokens, without {test['copies_left_out']} document(s) that repeat the training text"
    )


def _test_perplexity(text: Results, model: str, order: int) -> float:
    if model == "global":
        return float(text["global"][str(order)])
    return float(text["models"][model][str(order)]["test"])


def _gain(text: Results, model: str, order: int) -> float:
    """Return how far a model's perplexity is below the global trigram's, in percent."""
    return 100 * (1 - _test_perplexity(text, model, order) / _test_perplexity(text, "global", SHORT_ORDER))


def _group_table(group: _ModelGroup, language: str, text: Results) -> Table:
    paper_language = language if language in group.paper_tables else "en"
    rows = []
    for model in ("global", *group.models):
        ours = [f"{_test_perplexity(text, model, order):.1f} ({_gain(text, model, order):.1f}%)" for order in ORDERS]
        paper = [f"{gain:.1f}%" for gain in _PAPER_GAINS[model][paper_language]]
        tuned = "" if model == "global" else _describe_tuning(text["models"][model][str(LONG_ORDER)]["parameters"])
        rows.append((model, *ours, *paper, tuned))
    note = "Perplexity, and its gain on the global trigram. The values are the 9-gram's, chosen on dev."
    if group.models == A_POSTERIORI_MODELS:
        note += " All but the global model look at later words, so theirs is no true perplexity."
    elif text["stop_words"]:
        note += f" So was the stop list: the {text['stop_words']} commonest words."
    header = ("model", "trigram", "9-gram", "paper's trigram", "paper's 9-gram", "best values")
    return Table(
        f"{group.title}, {language} (the paper's Table {group.paper_tables[paper_language]})", header, rows, note
    )


def _describe_tuning(parameters: Results) -> str:
    in_use = Parameters(**parameters).in_use()
    return ", ".join(f"{name} {value}" for name, value in in_use.items() if name not in ("model", "order", "ordering"))


def _combined_model_table(texts: Results) -> Table:
    rows = []
    for key, label in _COMBINED_MODEL_ROWS.items():
        row = [label]
        for text in texts.values():
            perplexity = text["combined"][key]
            gain = 1 - perplexity / text["combined"]["kneser_ney"]
            row.append(f"{perplexity:.1f} ({gain:.1%})")
        rows.append(row)
    return Table("The combined model", ("model", *texts), rows, "True perplexity, and its gain on the first row.")


def _exports_table(texts: Results) -> Table:
    keys = ("exact", "own_words", "topic_exact", "topic_table")
    header = ("trigram", "the model", "table by own words", "model for a topic", "its table")
    rows = []
    for language, text in texts.items():
        exports = text["tables"]
        cells = [f"{exports[key]:.1f}" if key in exports else NO_FIGURE for key in keys]
        rows.append((f"{language}, {exports['model']}", *cells))
    note = "Perplexity. The last two have cue words from the first test document, and show the table's loss on it."
    return Table("As tables", header, rows, note)


def _speech_tables(speech: Results) -> list[Table]:
    header = ("pass 2", "dev", "test", "pooled", "difference (95% interval)", "CPU s per s")
    note = (
        f"WER on {speech['words']:,} words of English, from the same lattices, with the weights tuned on dev. A "
        "folder's utterances are one recording."
    )
    paper_rows = []
    combined_rows = []
    for name, system in speech["systems"].items():
        dev_wer, test_wer = system["parts"]
        row = (
            name,
            percent(dev_wer),
            percent(test_wer),
            percent(system["wer"]),
            NO_FIGURE if name == system["baseline"] else format_difference(system["against"]),
            f"{system['cpu_per_second']:.4f}",
        )
        if system["baseline"] == "katz":
            paper_rows.append((*row, PAPER_WER.get(name, NO_FIGURE)))
        else:
            combined_rows.append(row)
    paper_note = (
        f"{note} The baseline is a trigram and the others 9-grams. The paper's figures are for noisy Vietnamese."
    )
    return [
        Table("A posteriori models in speech (the paper's Table 17)", (*header, "paper"), paper_rows, paper_note),
        Table("The combined model in speech", header, combined_rows, note),
    ]


def _gains_plot(text: Results) -> Figure:
    figure, axes = new_plot(width_in=8, height_in=4.5)
    positions = np.arange(len(A_PRIORI_MODELS))
    for order, offset in ((SHORT_ORDER, -_BAR_HEIGHT / 2), (LONG_ORDER, _BAR_HEIGHT / 2)):
        gains = [_gain(text, model, order) for model in A_PRIORI_MODELS]
        axes.barh(positions + offset, gains, height=_BAR_HEIGHT, label=f"{order}-gram")
    axes.set_yticks(positions, A_PRIORI_MODELS)
    axes.invert_yaxis()
    axes.set(xlabel="perplexity below the global trigram's (%)")
    add_legend(figure)
    return figure
