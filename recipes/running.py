"""Run any recipe by its name. Each is a module with a `run` that gives results, and one with a `report` of them."""

import inspect
import os
import platform
from importlib import import_module
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.recipes.reports import Report, write_results

_RESULTS_VERSION = 1
_MODULES = {
    "adaptation": ("adaptation", "adaptation_report"),
    "benchmark": ("benchmark", "benchmark_report"),
    "ctc": ("ctc_benchmark", "ctc_report"),
    "english": ("english", "english_report"),
    "hybrid": ("hybrid", "hybrid_report"),
    "individual-word": ("individual_word", "individual_report"),
    "lexicons": ("lexicons", "lexicons_report"),
    "multiple-segmentation": ("multiple_segmentation", "multiple_segmentation_report"),
    "smoothing": ("smoothing", "smoothing_report"),
    "streaming": ("streaming", "streaming_report"),
    "vietnamese": ("vietnamese", "vietnamese_report"),
    "word-list-adaptation": ("word_list_adaptation", "word_list_adaptation_report"),
}


def recipe(name: str, data: PathLike, output: PathLike, **options: Any) -> dict[str, Any]:
    """Run an experiment on `data`, write `results.json` and `report.html` to `output`, and return the results.

    `options` are those of `relisten recipe NAME`. A rerun skips the long steps that are done.
    """
    if name not in _MODULES:
        raise InputError(f"there is no recipe {name!r}; choose from: {', '.join(_MODULES)}")
    run = import_module(f"{__package__}.{_MODULES[name][0]}").run
    known = list(inspect.signature(run).parameters)[2:]
    if unknown := [option for option in options if option not in known]:
        raise InputError(f"the {name} recipe has no option {unknown[0]!r}; choose from: {', '.join(known) or 'none'}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    results = {"version": _RESULTS_VERSION, "machine": machine, **run(data, output, **options)}
    write_results(results, report_of(name, results), Path(output))
    return results


def report_of(name: str, results: dict[str, Any]) -> Report:
    report: Report = import_module(f"{__package__}.{_MODULES[name][1]}").report(results)
    return report
