"""The languages recipe's report: each set's error rates without and with the text, and the passages that changed."""

from relisten.recipes.fields.system_names import NO_TEXT, WITH_TEXT
from relisten.recipes.harness.report_tables import NO_FIGURE, percent
from relisten.reports.pages import Report, Results, Table, format_difference

_NOTE = (
    "In percent, of syllables in Vietnamese and of words in Portuguese. "
    "Brackets hold 95% intervals from a paired bootstrap over recordings."
)
_SOURCES = (
    "The Vietnamese text is news from VNTC (Vu Cong Duy Hoang; MIT licence), and the speech is from the FPT Open "
    "Speech Dataset (Copyright 2018 FPT Corporation; FPT Public License; doi:10.17632/k9sxg2twv4.4) and VIVOS (AILAB, "
    "VNU-HCM; CC BY-NC-SA 4.0). The Portuguese text is UD Portuguese-Bosque (CC BY-SA 4.0) and the Diário da "
    "Assembleia da República, and the speech is from Mozilla Common Voice (CC0)."
)


def report(results: Results) -> Report:
    """Lay out the results of `experiment.run`."""
    sets = {f"{one['language']} {one['name']}": one for one in results["sets"]}
    header = ["", "words", NO_TEXT, "sub/del/ins", WITH_TEXT, "sub/del/ins", "change", "ratio"]
    return Report(
        title=f"What the text gains with {results['engine']} in other languages",
        summary=[
            f"{name}: {one['against']['baseline_wer']:.2%} errors with no text, {one['against']['wer']:.2%} with it."
            for name, one in sets.items()
        ],
        tables=[Table("Error rates", header, [[name, *_cells(one)] for name, one in sets.items()], _NOTE)],
        plots={},
        sources=f"{_SOURCES} {results['machine']}.",
        changes={f"{name}: what the text changed": one["changes"] for name, one in sets.items() if one["changes"]},
    )


def _cells(one_set: Results) -> list[str]:
    cells = [f"{one_set['reference_words']:,}"]
    for system in one_set["systems"].values():
        cells += [percent(system["wer"]), "{substitutions}/{deletions}/{insertions}".format(**system)]
    against = one_set["against"]
    ratio = NO_FIGURE
    if against["ratio"] is not None:
        ratio = "{:.2f} ({:.2f} to {:.2f})".format(against["ratio"], *against["ratio_interval"])
    return [*cells, format_difference(against), ratio]
