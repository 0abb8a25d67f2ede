"""Lays out the results of the English experiment as tables and plots."""

from matplotlib.figure import Figure

from relisten.recipes.harness.plots import add_legend, new_plot
from relisten.recipes.harness.report_tables import percent, wer_ratio
from relisten.reports.pages import Report, Results, Table, format_difference


def report(results: Results) -> Report:
    """Return the report for what `experiment.run` measured."""
    test = results["test"]
    summary = [
        _describe_corpus("dev", results),
        _describe_corpus("test", results),
        f"{results['machine']}; {results['jobs']} decoder(s) at once",
    ]
    tables = [_test_table(test), _first_pass_table(test), _second_pass_table(test), _dev_table(results["dev"])]
    plots = {"Errors against time, on test": _wer_against_time_plot(test), "Weights, on dev": _weights_plot(results)}
    return Report("English: text in, fewer errors out", summary, tables, plots, results["sources"])


def _describe_corpus(split: str, results: Results) -> str:
    corpus = results[split]
    return (
        f"{split}: {corpus['utterances']:,} utterances, {corpus['seconds'] / 60:.1f} min, {corpus['words']:,} words, "
        f"{corpus['oov_rate']:.1%} of them outside the vocabulary of {results['vocabulary']:,}"
    )


def _test_table(test: Results) -> Table:
    stock = test["systems"]["stock"]
    header = ("system", "WER", "x stock", "difference (95% interval)", "CPU s per s", "x stock")
    rows = [
        (
            name,
            percent(system["wer"]),
            wer_ratio(system["wer"], stock["wer"]),
            format_difference(system["against"]),
            f"{system['cpu_seconds'] / test['seconds']:.3f}",
            f"{system['cpu_seconds'] / stock['cpu_seconds']:.3f}",
        )
        for name, system in test["systems"].items()
    ]
    note = (
        "stock is PocketSphinx with its own model and settings; no-model is that model under the balanced preset. "
        "CPU time counts start-up, loading and both passes."
    )
    return Table("Test", header, rows, note)


def _first_pass_table(test: Results) -> Table:
    header = (
        "first pass",
        "MB",
        "load s",
        "CPU s per s",
        "own WER",
        "rescored",
        "against trigram (95% interval)",
        "oracle",
    )
    rows = [
        (
            name,
            f"{grammar['bytes'] / 1e6:.1f}",
            f"{grammar['load_seconds']:.2f}",
            f"{grammar['cpu_seconds'] / test['seconds']:.3f}",
            percent(grammar["first_pass_wer"]),
            percent(grammar["wer"]),
            format_difference(grammar["against"]),
            percent(grammar["oracle_wer"]),
        )
        for name, grammar in test["grammars"].items()
    ]
    note = (
        "All have the same words, the balanced preset and the same 5-gram in pass 2. Loading covers the checksums, the "
        "acoustic model and the lexicon too."
    )
    return Table("The models for pass 1, on test", header, rows, note)


def _second_pass_table(test: Results) -> Table:
    second_pass = test["second_pass"]
    header = ("lattices", "CPU s per s", "WER", "wide search", "utterances changed")
    row = (
        "balanced",
        f"{second_pass['cpu_seconds'] / test['seconds']:.4f}",
        percent(second_pass["wer"]),
        percent(second_pass["wide_search_wer"]),
        str(second_pass["utterances_changed"]),
    )
    note = "The time includes reading the lattices. The wide search has 5 times the beam and 50 times the paths."
    return Table("Pass 2 alone, on test", header, [row], note)


def _dev_table(dev: Results) -> Table:
    systems = dev["systems"]
    header = (
        "first pass",
        "CPU x stock",
        "own WER",
        "then 3-gram",
        "then 5-gram",
        "least risk",
        "oracle",
        "arcs per word",
    )
    rows = [
        (
            name,
            f"{system['cpu_seconds'] / systems['stock']['cpu_seconds']:.2f}",
            percent(system["first_pass_wer"]),
            percent(system["trigram_wer"]),
            percent(system["best_path_wer"]),
            percent(system["wer"]),
            percent(system["oracle_wer"]),
            f"{system['arcs_per_word']:.0f}",
        )
        for name, system in systems.items()
    ]
    settings = "; ".join(f"{name}: {_describe_settings(system['settings'])}" for name, system in systems.items())
    note = (
        "All but stock use the text's trigram. 'Then 3-gram' is pass 2 with that trigram and PocketSphinx's weights. "
        f"The presets' own WER is high by design: their word bonus serves the lattice. {settings}."
    )
    return Table("First passes, on dev", header, rows, note)


def _describe_settings(settings: Results) -> str:
    return ", ".join(f"{key} {value:g}" for key, value in settings.items()) or "default settings"


def _wer_against_time_plot(test: Results) -> Figure:
    figure, axes = new_plot()
    for name, system in test["systems"].items():
        cpu_per_second = system["cpu_seconds"] / test["seconds"]
        low, high = system["interval"]
        (point,) = axes.plot(cpu_per_second, 100 * system["wer"], "o", label=name)
        axes.vlines(cpu_per_second, 100 * low, 100 * high, colors=point.get_color())
    axes.set(xlabel="CPU seconds per second of audio", ylabel="WER (%), with its 95% interval", xlim=(0, None))
    add_legend(figure)
    return figure


def _weights_plot(results: Results) -> Figure:
    """Plot the dev WER against the language weight, with one curve for each word weight."""
    figure, axes = new_plot()
    grid = results["dev"]["weight_grid"]
    for word_weight in dict.fromkeys(point["word"] for point in grid):
        curve = [point for point in grid if point["word"] == word_weight]
        language_weights = [point["language"] for point in curve]
        error_rates = [100 * point["wer"] for point in curve]
        axes.plot(language_weights, error_rates, ".-", label=f"word weight {word_weight:g}")
    wer_in_use = 100 * results["dev"]["systems"]["balanced"]["wer"]
    axes.plot(results["weights"]["language"], wer_in_use, "k*", markersize=12, label="in use")
    axes.set(xlabel="language weight", ylabel="WER (%) of the balanced preset")
    add_legend(figure)
    return figure
