"""Writes and opens an individual-word model's folder: its parameters, its index, and any n-gram LM."""

import json
from dataclasses import fields
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError
from relisten.common.manifests import read_manifest
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.formats.rwi import open_rwi, write_rwi
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.file_names import INDEX, PARAMETERS, is_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, Parameters, with_defaults

_FORMAT = "relisten individual-word model"
_VERSION = 1


def write_individual(folder: Path, index: TextIndex, parameters: Parameters) -> None:
    """Write the index and the parameters. For the combined model, the caller must write the n-gram LM too."""
    write_rwi(index, folder / INDEX)
    stored = parameters.in_use() | {"posteriors": parameters.posteriors}
    manifest = {"format": _FORMAT, "version": _VERSION, "parameters": stored}
    write_text(folder / PARAMETERS, json.dumps(manifest, indent=2) + "\n")


def open_individual(folder: Path) -> PaperModel | CombinedModel:
    """Open the model that the folder's parameters name. Its files are memory-mapped."""
    if not is_individual(folder):
        raise InputError(f"{folder}: not an individual-word model (no {PARAMETERS}); make one with `lm individual`")
    parameters = _read_parameters(folder / PARAMETERS)
    models = WordModels(open_rwi(folder / INDEX))
    if parameters.model != COMBINED:
        return PaperModel(models, parameters)
    if not (folder / NGRAM_LM_FILE).is_file():
        raise InputError(
            f"{folder}: the combined model needs {NGRAM_LM_FILE}, which is not there; build the model again"
        )
    return CombinedModel(models, parameters, open_rlm(folder / NGRAM_LM_FILE))


def _read_parameters(path: Path) -> Parameters:
    """Read the stored parameters. Users may edit them, and any that they delete take the model's defaults."""
    manifest = read_manifest(path, _FORMAT, _VERSION)
    stored = manifest.get("parameters")
    names = [field.name for field in fields(Parameters)]
    if not (isinstance(stored, dict) and "model" in stored and set(stored) <= set(names)):
        raise InputError(f"{path}: `parameters` must hold model, and may hold {', '.join(names[1:])}; correct it")
    try:
        return with_defaults(**stored)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
