"""The multiple-segmentation experiment's results, in the tables of Abate et al."""

from matplotlib.figure import Figure

from relisten.recipes.harness.speech_tables import systems_table
from relisten.reports.pages import Report, Results, Table

_FIRST = "best"
# Each table, by how the names of its rows end.
_TABLES = {
    "Counts over the n best (Table 3)": ("all",),
    "Boosted counts only (section 5.1)": ("boosted",),
    "New n-grams only (Table 4)": ("new",),
    "Pooled with the best (Table 5)": ("pooled",),
    "Rare trigrams cut off (Table 6)": ("best, cut off", "all, cut off"),
    "Pooled, and cut off (Table 7)": ("best, cut off", "pooled, cut off"),
    "Expected counts, and a trigram of syllables": ("expected", "syllables"),
}
_NOTE = "Perplexity and hits are on test, segmented by longest matching."


def report(results: Results) -> Report:
    models = results["models"]
    speech = results["speech"]
    speed = results["speed"]
    lowest = min(models, key=lambda name: models[name]["perplexity"])
    summary = [
        f"Perplexity is {models[_FIRST]['perplexity']:.1f} from the best segmentation, and lowest from: {lowest}."
    ]
    if speech:
        chosen = min(speech, key=lambda name: next(iter(speech[name]["scores"].values()))["wer"])
        summary.append(f"The fewest syllable errors on dev are from: {chosen}. The paper went from 27.0 to 25.4.")
    tables = [_table(title, endings, models, speech) for title, endings in _TABLES.items()]
    if scores := results["word_f1"]:
        rows = [(name, f"{one:.3f}") for name, one in scores.items()]
        tables.append(Table("Segmenters", ("", "word F1"), rows, "In spoken form: no capitals, and no punctuation."))
    times = {f"the text, of {speed['syllables']:,} syllables": speed["text"]}
    times |= {f"one line of {int(size):,}": seconds for size, seconds in speed["lines"].items()}
    rows_of_times = [(name, *(f"{one:.2f}" for one in seconds)) for name, seconds in times.items()]
    tables.append(Table("Seconds", ("", "to segment", f"then to count the {speed['nbest']} best"), rows_of_times))
    return Report("Multiple segmentation", summary, tables, {"Perplexity": _plot(models)}, results["sources"])


def _table(title: str, endings: tuple[str, ...], models: Results, speech: Results | None) -> Table:
    names = [_FIRST, *(name for name in speech or models if name.endswith(endings))]
    columns = {
        column: [shown.format(models[name][key]) if name in models else "-" for name in names]
        for column, key, shown in (
            ("trigrams", "trigrams", "{:,}"),
            ("trigram hits", "hits", "{:.1%}"),
            ("perplexity", "perplexity", "{:.1f}"),
        )
    }
    if speech:
        return systems_table(f"{title}: syllable errors", {name: speech[name] for name in names}, columns, _NOTE)
    return Table(title, ("", *columns), list(zip(names, *columns.values(), strict=True)), _NOTE)


def _plot(models: Results) -> Figure:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    curves: dict[str, dict[int, float]] = {}
    for name, row in models.items():
        count, found, variant = name.partition("-best, ")
        if found:
            curves.setdefault(variant, {})[int(count)] = row["perplexity"]
    for variant, curve in curves.items():
        axes.semilogx(list(curve), list(curve.values()), "o-", label=variant)
    axes.axhline(models[_FIRST]["perplexity"], color="grey", linestyle=":", label="the best alone")
    axes.set(xlabel="segmentations of each sentence", ylabel="perplexity")
    figure.legend(loc="outside right upper")
    return figure
