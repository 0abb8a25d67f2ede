"""The list of recipes, and the function that runs one by name.

A recipe is a package beside `harness/` with two modules: `experiment`, whose `run(data, output, **options)` returns
the results as plain JSON values, and `report`, whose `report(results)` lays them out.
"""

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
    "alignment",
    "benchmark",
    "commands",
    "ctc",
    "english",
    "families",
    "fields",
    "hybrid",
    "individual-word",
    "languages",
    "lexicons",
    "multiple-segmentation",
    "plugins",
    "smoothing",
    "speed",
    "streaming",
    "translation",
    "vietnamese",
    "wav2vec2",
    "word-list-adaptation",
)


def recipe(name: str, data: PathLike, output: PathLike, **options: Any) -> dict[str, Any]:
    """Run an experiment on `data`, write `results.json` and `report.html` to `output`, and return the results.

    `options` are those of `relisten recipe NAME`. A rerun skips the long steps that are done.
    """
    if name not in _RECIPES:
        raise InputError(f"there is no recipe {name!r}; choose from: {', '.join(_RECIPES)}")
    run = _import_part(name, "experiment").run
    _data, _output, *known_options = inspect.signature(run).parameters
    for option in options:
        if option not in known_options:
            choices = ", ".join(known_options) or "none"
            raise InputError(f"the {name} recipe has no option {option!r}; choose from: {choices}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    results = {"version": _RESULTS_VERSION, "machine": machine, **run(data, output, **options)}
    write_results(results, report_of(name, results), Path(output))
    return results


def report_of(name: str, results: dict[str, Any]) -> Report:
    """Return the tables and plots for the results of the recipe `name`."""
    report: Report = _import_part(name, "report").report(results)
    return report


def _import_part(recipe_name: str, part: str) -> ModuleType:
    return import_module(f"relisten.recipes.{recipe_name.replace('-', '_')}.{part}")
