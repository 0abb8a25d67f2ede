"""Lays out the results of the multiple-segmentation experiment in the tables of Abate et al."""

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import NO_FIGURE, systems_table
from relisten.reports.pages import Report, Results, Table

_BASELINE = "best"
# Each table has the baseline, and the models whose names end in one of these.
_NAME_ENDINGS_BY_TITLE = {
    "Counts over the n best (Table 3)": ("all",),
    "Boosted counts only (section 5.1)": ("boosted",),
    "New n-grams only (Table 4)": ("new",),
    "Pooled with the best (Table 5)": ("pooled",),
    "Rare trigrams cut off (Table 6)": ("best, cut off", "all, cut off"),
    "Pooled, and cut off (Table 7)": ("best, cut off", "pooled, cut off"),
    "Expected counts, and a trigram of syllables": ("expected", "syllables"),
}
_MODELS_NOTE = "Perplexity and hits are on test, segmented by longest matching."


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    models = results["models"]
    speech = results["speech"]
    tables = [_models_table(title, endings, models, speech) for title, endings in _NAME_ENDINGS_BY_TITLE.items()]
    if results["word_f1"]:
        tables.append(_word_f1_table(results["word_f1"]))
    tables.append(_speed_table(results["speed"]))
    plots = {"Perplexity": _perplexity_plot(models)}
    return Report("Multiple segmentation", _summary(models, speech), tables, plots, results["sources"])


def _summary(models: Results, speech: Results | None) -> list[str]:
    lowest = min(models, key=lambda name: models[name]["perplexity"])
    baseline = models[_BASELINE]["perplexity"]
    lines = [f"Perplexity is {baseline:.1f} from the best segmentation, and lowest from: {lowest}."]
    if speech:
        dev = next(iter(speech[_BASELINE]["scores"]))
        best = min(speech, key=lambda name: speech[name]["scores"][dev]["wer"])
        lines.append(f"The fewest syllable errors on dev are from: {best}. The paper went from 27.0 to 25.4.")
    return lines


def _models_table(title: str, endings: tuple[str, ...], models: Results, speech: Results | None) -> Table:
    names = [_BASELINE, *(name for name in speech or models if name.endswith(endings))]

    def column(key: str, number_format: str) -> list[str]:
        # The trigram of syllables is measured only on speech.
        return [format(models[name][key], number_format) if name in models else NO_FIGURE for name in names]

    columns = {
        "trigrams": column("trigrams", ","),
        "trigram hits": column("hits", ".1%"),
        "perplexity": column("perplexity", ".1f"),
    }
    if speech:
        systems = {name: speech[name] for name in names}
        return systems_table(f"{title}: syllable errors", systems, columns, _MODELS_NOTE)
    rows = list(zip(names, *columns.values(), strict=True))
    return Table(title, ("", *columns), rows, _MODELS_NOTE)


def _word_f1_table(scores: Results) -> Table:
    rows = [(name, f"{f1:.3f}") for name, f1 in scores.items()]
    return Table("Segmenters", ("", "word F1"), rows, "In spoken form: no capitals, and no punctuation.")


def _speed_table(speed: Results) -> Table:
    times = {f"the text, of {speed['syllables']:,} syllables": speed["text"]}
    for length, seconds in speed["lines"].items():
        times[f"one line of {int(length):,}"] = seconds
    rows = [(name, f"{segment_s:.2f}", f"{count_s:.2f}") for name, (segment_s, count_s) in times.items()]
    return Table("Seconds", ("", "to segment", f"then to count the {speed['nbest']} best"), rows)


def _perplexity_plot(models: Results) -> Figure:
    """Plot perplexity against the number of segmentations, with one curve for each variant."""
    curves: dict[str, dict[int, float]] = {}
    for name, model in models.items():
        if "-best, " in name:
            nbest, variant = name.split("-best, ")
            curves.setdefault(variant, {})[int(nbest)] = model["perplexity"]
    figure, axes = new_plot(width_in=8)
    for variant, curve in curves.items():
        axes.semilogx(list(curve), list(curve.values()), "o-", label=variant)
    axes.axhline(models[_BASELINE]["perplexity"], color="grey", linestyle=":", label="the best alone")
    axes.set(xlabel="segmentations of each sentence", ylabel="perplexity")
    add_legend(figure)
    return figure
