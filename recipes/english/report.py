"""The English experiment's results as tables and plots."""

from matplotlib.figure import Figure

from relisten.reports.pages import Report, Results, Table, difference


def report(results: Results) -> Report:
    test = results["test"]
    tables = [_test_table(test), _grammar_table(test), _second_pass_table(test), _dev_table(results["dev"])]
    plots = {"Errors against time, on test": _trade_off(test), "Weights, on dev": _weights(results)}
    return Report("English: text in, fewer errors out", _summary(results), tables, plots, results["sources"])


def _summary(results: Results) -> list[str]:
    sets = (
        f"{name}: {part['utterances']:,} utterances, {part['seconds'] / 60:.1f} min, {part['words']:,} words, "
        f"{part['oov_rate']:.1%} of them outside the vocabulary of {results['vocabulary']:,}"
        for name, part in (("dev", results["dev"]), ("test", results["test"]))
    )
    return [*sets, f"{results['machine']}; {results['jobs']} decoder(s) at once"]


def _test_table(test: Results) -> Table:
    stock = test["systems"]["stock"]
    rows = [
        (
            name,
            f"{100 * row['wer']:.2f}",
            f"{row['wer'] / stock['wer']:.3f}" if stock["wer"] else "-",
            difference(row["against"]),
            f"{row['cpu_seconds'] / test['seconds']:.3f}",
            f"{row['cpu_seconds'] / stock['cpu_seconds']:.3f}",
        )
        for name, row in test["systems"].items()
    ]
    return Table(
        "Test",
        ("system", "WER", "x stock", "difference (95% interval)", "CPU s per s", "x stock"),
        rows,
        "stock is PocketSphinx with its own model and settings; no-model is that model under the balanced preset. "
        "CPU time counts start-up, loading and both passes.",
    )


def _grammar_table(test: Results) -> Table:
    rows = [
        (
            name,
            f"{row['bytes'] / 1e6:.1f}",
            f"{row['load_seconds']:.2f}",
            f"{row['cpu_seconds'] / test['seconds']:.3f}",
            *(f"{100 * row[key]:.2f}" for key in ("first_pass_wer", "wer")),
            difference(row["against"]),
            f"{100 * row['oracle_wer']:.2f}",
        )
        for name, row in test["grammars"].items()
    ]
    return Table(
        "The models for pass 1, on test",
        (
            "first pass",
            "MB",
            "load s",
            "CPU s per s",
            "own WER",
            "rescored",
            "against trigram (95% interval)",
            "oracle",
        ),
        rows,
        "All have the same words, the balanced preset and the same 5-gram in pass 2. Loading covers the checksums, the "
        "acoustic model and the lexicon too.",
    )


def _second_pass_table(test: Results) -> Table:
    row = test["second_pass"]
    figures = (
        f"{row['cpu_seconds'] / test['seconds']:.4f}",
        f"{100 * row['wer']:.2f}",
        f"{100 * row['wide_search_wer']:.2f}",
    )
    return Table(
        "Pass 2 alone, on test",
        ("lattices", "CPU s per s", "WER", "wide search", "utterances changed"),
        [("balanced", *figures, str(row["utterances_changed"]))],
        "The time includes reading the lattices. The wide search has 5 times the beam and 50 times the paths.",
    )


def _dev_table(dev: Results) -> Table:
    rows = [
        (
            name,
            f"{row['cpu_seconds'] / dev['systems']['stock']['cpu_seconds']:.2f}",
            *(
                f"{100 * row[key]:.2f}"
                for key in ("first_pass_wer", "trigram_wer", "best_path_wer", "wer", "oracle_wer")
            ),
            f"{row['arcs_per_word']:.0f}",
        )
        for name, row in dev["systems"].items()
    ]
    settings = (
        f"{name}: {', '.join(f'{key} {value:g}' for key, value in row['settings'].items()) or 'default settings'}"
        for name, row in dev["systems"].items()
    )
    return Table(
        "First passes, on dev",
        ("first pass", "CPU x stock", "own WER", "then 3-gram", "then 5-gram", "least risk", "oracle", "arcs per word"),
        rows,
        "All but stock use the text's trigram. 'Then 3-gram' is pass 2 with that trigram and PocketSphinx's weights. "
        f"The presets' own WER is high by design: their word bonus serves the lattice. {'; '.join(settings)}.",
    )


def _trade_off(test: Results) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, row in test["systems"].items():
        cpu = row["cpu_seconds"] / test["seconds"]
        (point,) = axes.plot(cpu, 100 * row["wer"], "o", label=name)
        axes.vlines(cpu, 100 * row["interval"][0], 100 * row["interval"][1], colors=point.get_color())
    axes.set(xlabel="CPU seconds per second of audio", ylabel="WER (%), with its 95% interval", xlim=(0, None))
    figure.legend(loc="outside right upper")
    return figure


def _weights(results: Results) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    grid = results["dev"]["weight_grid"]
    for word in dict.fromkeys(point["word"] for point in grid):
        line = [point for point in grid if point["word"] == word]
        axes.plot([p["language"] for p in line], [100 * p["wer"] for p in line], ".-", label=f"word weight {word:g}")
    in_use = results["weights"]["language"], 100 * results["dev"]["systems"]["balanced"]["wer"]
    axes.plot(*in_use, "k*", markersize=12, label="in use")
    axes.set(xlabel="language weight", ylabel="WER (%) of the balanced preset")
    figure.legend(loc="outside right upper")
    return figure
