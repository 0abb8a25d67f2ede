"""The model folder: `model.json` and the files that it names. docs/formats.md describes it."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TypeVar

from relisten.acoustic.sphinx import stock
from relisten.acoustic.sphinx.model import MANIFEST as ACOUSTIC_MANIFEST
from relisten.acoustic.sphinx.model import AcousticModel
from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.manifests import checksum, read_manifest
from relisten.common.text import PathLike
from relisten.decoder.lattice.weights import TRAINED_WEIGHTS, RescoringWeights, Weights
from relisten.lm.file_names import TABLE
from relisten.lm.hybrid.file_names import HYBRID_FILES, is_hybrid
from relisten.lm.individual.file_names import FILES, is_individual

Stored = TypeVar("Stored", bound=Weights)

MANIFEST = "model.json"
STOCK = "stock"
_FORMAT = "relisten model"
_VERSION = 1
LANGUAGES = ("en", "vi", "pt")
_ACOUSTIC = "acoustic"
# Each role, and the name that a build gives its file.
_ROLES = {"lexicon": "lexicon.dict", "first_pass": "first-pass.lm.bin", "second_pass": TABLE}
# PocketSphinx reads these two, and would crash on damage rather than report it.
_CHECKSUMMED = ("lexicon", "first_pass")
# It also opens names with these endings through a shell.
_PLAIN_NAME = re.compile(r"(?!.*\.(?:gz|bz2|z)$)\w[\w.-]*", re.IGNORECASE)


@dataclass(frozen=True)
class ModelFolder:
    language: str
    weights: Weights
    lexicon: Path
    first_pass: Path
    second_pass: Path
    individual: bool = False
    acoustic: AcousticModel | None = None
    hybrid: bool = False
    blends: Mapping[str, RescoringWeights] = field(default_factory=dict, hash=False)

    @classmethod
    def new(cls, folder: Path, language: str, acoustic: AcousticModel | None = None) -> "ModelFolder":
        """Where a build puts its files. An `acoustic` model is copied in."""
        lexicon, first_pass, second_pass = (folder / name for name in _ROLES.values())
        own = acoustic.copied_to(folder / _ACOUSTIC) if acoustic else None
        weights = TRAINED_WEIGHTS if own and own.transformed else Weights()
        return cls(language, weights, lexicon, first_pass, second_pass, acoustic=own)

    @property
    def folder(self) -> Path:
        return self.lexicon.parent

    @property
    def rescorer(self) -> Path:
        """What pass 2 opens: the table, or the folder itself as a model of another family."""
        return self.folder if self.individual or self.hybrid else self.second_pass

    def write_manifest(self) -> None:
        """Call it once the files are in place."""
        manifest = {
            "format": _FORMAT,
            "version": _VERSION,
            "language": self.language,
            "weights": asdict(self.weights),
            "rescoring": {kind: asdict(blend) for kind, blend in self.blends.items()},
            "individual": self.individual,
            "hybrid": self.hybrid,
            _ACOUSTIC: checksum(self.acoustic.folder / ACOUSTIC_MANIFEST) if self.acoustic else None,
            "files": {role: getattr(self, role).name for role in _ROLES},
            "crc32": {role: checksum(getattr(self, role)) for role in _CHECKSUMMED},
        }
        write_text(self.folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")

    @classmethod
    def open(cls, folder: Path) -> "ModelFolder":
        manifest = _read_manifest(folder, _VERSION)
        path = folder / MANIFEST
        files = manifest.get("files")
        checksums = manifest.get("crc32")
        if not (isinstance(files, dict) and isinstance(checksums, dict) and isinstance(manifest.get("language"), str)):
            raise InputError(f"{path}: `language`, `files` or `crc32` is missing; build the model again")
        if manifest["language"] not in LANGUAGES:
            raise InputError(f"{path}: this release cannot recognise {manifest['language']!r}; upgrade relisten")
        for role in _ROLES:
            name = files.get(role)
            if not (isinstance(name, str) and _PLAIN_NAME.fullmatch(name) and (folder / name).is_file()):
                raise InputError(f"{path}: the {role} file {name!r} is not in the folder; copy or build it again")
            if role in _CHECKSUMMED and checksum(folder / name) != checksums.get(role):
                raise InputError(f"{folder / name}: was changed or damaged after the build; copy or build it again")
        weights = _weights(Weights, manifest.get("weights"), path)
        stored = manifest.get("rescoring", {})
        if not isinstance(stored, dict):
            raise InputError(f"{path}: `rescoring` must hold weights by the kind of input; correct or remove it")
        blends = {kind: _weights(RescoringWeights, own, path) for kind, own in stored.items()}
        lexicon, first_pass, second_pass = (folder / files[role] for role in _ROLES)
        individual = bool(manifest.get("individual"))
        hybrid = bool(manifest.get("hybrid"))
        if hybrid and not is_hybrid(folder):
            raise InputError(f"{path}: the hybrid grammar is not in the folder; copy or build it again")
        language = str(manifest["language"])
        acoustic = _acoustic(folder, manifest)
        return cls(language, weights, lexicon, first_pass, second_pass, individual, acoustic, hybrid, blends)


def model_source(model: PathLike) -> Path:
    """The folder if it serves as a model of another family, or else as `table_file`."""
    if Path(model).is_dir() and Path(model, MANIFEST).exists():
        return ModelFolder.open(Path(model)).rescorer
    return Path(model) if is_individual(Path(model)) or is_hybrid(Path(model)) else table_file(model)


def table_file(model: PathLike) -> Path:
    """Where a table is expected, a model folder stands for its second pass, and "stock" for the bundled model."""
    if model in (STOCK, Path(STOCK)) and not Path(STOCK).exists():
        return stock.LANGUAGE_MODEL
    if is_individual(Path(model)) and not Path(model, MANIFEST).exists():
        raise InputError(f"{model}: is an individual-word model, not a table; make one from it with `lm export`")
    return ModelFolder.open(Path(model)).second_pass if Path(model).is_dir() else Path(model)


def files_of(folder: Path) -> set[str]:
    """The names that a build wrote in `folder`, even if the model is now damaged; none if there is no model."""
    try:
        _read_manifest(folder, None)
    except InputError:
        if not all((folder / name).is_file() for name in _ROLES.values()):
            return set()
    return {MANIFEST, _ACOUSTIC, *_ROLES.values(), *FILES, *HYBRID_FILES}


def _read_manifest(folder: Path, version: int | None) -> dict[str, object]:
    path = folder / MANIFEST
    with reading(folder):
        if not path.is_file():
            raise InputError(f"{folder}: not a model folder (no {MANIFEST}); make one with `relisten build`")
    return read_manifest(path, _FORMAT, version)


def _acoustic(folder: Path, manifest: dict[str, object]) -> AcousticModel | None:
    if manifest.get(_ACOUSTIC) is None and manifest["language"] == "en":
        return None
    if checksum(folder / _ACOUSTIC / ACOUSTIC_MANIFEST) != manifest.get(_ACOUSTIC):
        raise InputError(f"{folder / _ACOUSTIC}: was changed after the build; build again with --acoustic")
    return AcousticModel.open(folder / _ACOUSTIC)


def _weights(kind: type[Stored], stored: object, path: Path) -> Stored:
    names = [one.name for one in fields(kind)]
    if not isinstance(stored, dict) or sorted(stored) != sorted(names):
        raise InputError(f"{path}: `weights` must hold exactly {', '.join(names)}; correct it")
    for name, value in stored.items():
        if not ((type(value) in (int, float) and abs(value) < 1e6) or (name, value) == ("sentence_break", None)):
            raise InputError(f"{path}: the weight `{name}` is {value!r}; make it a number of ordinary size")
    return kind(**stored)
