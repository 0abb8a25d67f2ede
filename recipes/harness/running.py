"""Run any recipe by its name. Each is a module with a `run` that gives results, and one with a `report` of them."""

import inspect
import os
import platform
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.reports.pages import Report, write_results

_RESULTS_VERSION = 1
_RECIPES = (
    "adaptation",
    "benchmark",
    "ctc",
    "english",
    "hybrid",
    "individual-word",
    "lexicons",
    "multiple-segmentation",
    "smoothing",
    "streaming",
    "vietnamese",
    "word-list-adaptation",
)


def recipe(name: str, data: PathLike, output: PathLike, **options: Any) -> dict[str, Any]:
    """Run an experiment on `data`, write `results.json` and `report.html` to `output`, and return the results.

    `options` are those of `relisten recipe NAME`. A rerun skips the long steps that are done.
    """
    if name not in _RECIPES:
        raise InputError(f"there is no recipe {name!r}; choose from: {', '.join(_RECIPES)}")
    run = _module(name, "experiment").run
    known = list(inspect.signature(run).parameters)[2:]
    if unknown := [option for option in options if option not in known]:
        raise InputError(f"the {name} recipe has no option {unknown[0]!r}; choose from: {', '.join(known) or 'none'}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    results = {"version": _RESULTS_VERSION, "machine": machine, **run(data, output, **options)}
    write_results(results, report_of(name, results), Path(output))
    return results


def report_of(name: str, results: dict[str, Any]) -> Report:
    report: Report = _module(name, "report").report(results)
    return report


def _module(recipe_name: str, part: str) -> ModuleType:
    return import_module(f"relisten.recipes.{recipe_name.replace('-', '_')}.{part}")
