"""The model folder: `model.json` and the files that it names. docs/formats.md describes it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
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
from relisten.lexicon.languages import LANGUAGE_CODES, LANGUAGES_WITH_RULES
from relisten.lexicon.terms.stored_terms import read_stored_terms
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.hybrid.file_names import HYBRID_FILES, is_hybrid
from relisten.lm.individual.file_names import INDIVIDUAL_FILES, is_individual

AnyWeights = TypeVar("AnyWeights", bound=Weights)

MANIFEST = "model.json"
# The name by which a user asks for PocketSphinx's bundled English model.
STOCK = "stock"
# PocketSphinx. It serves unless a model folder or the user names another engine.
DEFAULT_ENGINE = "sphinx"
_FORMAT = "relisten model"
# A folder for PocketSphinx has version 1, which every release reads. One for another engine lacks its files.
_SPHINX_VERSION = 1
_VERSION = 2
_ACOUSTIC_FOLDER = "acoustic"
CTC_FIRST_PASS_FILE = "first-pass.rlm"
# Each file's role in the manifest, and the name that a build gives it.
_FILE_NAMES = {
    "lexicon": "lexicon.dict",
    "first_pass": "first-pass.lm.bin",
    "second_pass": NGRAM_LM_FILE,
    "written_forms": "written-forms.tsv",
    "terms": "terms.json",
    "ctc_first_pass": CTC_FIRST_PASS_FILE,
}
# Only a folder for PocketSphinx has these two. They are checksummed, as it would crash on damage rather than report it.
_SPHINX_ROLES = ("lexicon", "first_pass")
# Neural engines read these two. The first release did not write them.
_OPTIONAL_ROLES = ("written_forms", "terms")
# Only a build for a CTC engine with `--first-pass` writes this one.
_CTC_ROLE = "ctc_first_pass"
# It also opens names with these endings through a shell.
_PLAIN_NAME = re.compile(r"(?!.*\.(?:gz|bz2|z)$)\w[\w.-]*", re.IGNORECASE)
_LARGEST_WEIGHT = 1e6


@dataclass(frozen=True)
class ModelFolder:
    """A model from `relisten build`: where its files are, and the settings in its manifest."""

    language: str
    # The weights for pass 2 after PocketSphinx.
    weights: Weights
    # The pronunciation dictionary and the n-gram LM for PocketSphinx, and the n-gram LM for pass 2.
    # A folder that was built for another engine lacks the first two, and the bundled English ones stand in.
    lexicon: Path
    first_pass: Path
    second_pass: Path
    # Whether the folder also holds an individual-word model for pass 2.
    individual: bool = False
    # An acoustic model from `acoustic train`, in place of the bundled one.
    acoustic: AcousticModel | None = None
    # Whether the folder also holds a hybrid word and class model for pass 2.
    hybrid: bool = False
    # What `tune` stored for other recognisers, by the kind of external input or by the engine's fingerprint.
    tuned_weights: Mapping[str, RescoringWeights] = field(default_factory=dict, hash=False)
    # The engine that the folder was built for: a short name, a Hugging Face id, or a network's absolute folder.
    engine: str = DEFAULT_ENGINE
    # How the text spells its words, and the terms of `build --words`. An old folder has neither.
    written_forms: Path | None = None
    terms: Path | None = None
    # The n-gram LM of a CTC engine's search, if it is not that of pass 2.
    ctc_first_pass: Path | None = None

    @classmethod
    def new(
        cls, folder: Path, language: str, acoustic: AcousticModel | None = None, engine: str = DEFAULT_ENGINE
    ) -> "ModelFolder":
        """Describe a folder that a build is about to fill. An `acoustic` model is copied in."""
        copied = acoustic.copy_to(folder / _ACOUSTIC_FOLDER) if acoustic else None
        files = {role: folder / _FILE_NAMES[role] for role in (*_required_roles(engine), *_OPTIONAL_ROLES)}
        return cls(
            language=language,
            weights=TRAINED_WEIGHTS if copied and copied.has_feature_transform else Weights(),
            lexicon=files.get("lexicon", stock.DICTIONARY),
            first_pass=files.get("first_pass", stock.LANGUAGE_MODEL),
            second_pass=files["second_pass"],
            acoustic=copied,
            engine=engine,
            written_forms=files["written_forms"],
            terms=files["terms"],
        )

    @classmethod
    def open(cls, folder: Path) -> "ModelFolder":
        """Read a folder's manifest, and check the files that it names."""
        manifest = _read_manifest(folder)
        path = folder / MANIFEST
        engine = _read_engine(manifest, path)
        language = manifest.get("language")
        names = manifest.get("files")
        checksums = manifest.get("crc32")
        if not (isinstance(names, dict) and isinstance(checksums, dict) and isinstance(language, str)):
            raise InputError(f"{path}: `language`, `files` or `crc32` is missing; build the model again")
        if language not in (LANGUAGES_WITH_RULES if engine == DEFAULT_ENGINE else LANGUAGE_CODES):
            raise InputError(f"{path}: this release cannot recognise {language!r}; upgrade relisten")
        roles = [*_required_roles(engine), *(role for role in (*_OPTIONAL_ROLES, _CTC_ROLE) if role in names)]
        files = {role: _check_file(folder, role, names.get(role), checksums.get(role)) for role in roles}
        weights = _read_weights(Weights, manifest.get("weights"), path)
        tuned_weights = _read_tuned_weights(manifest.get("rescoring", {}), path)
        hybrid = bool(manifest.get("hybrid"))
        if hybrid and not is_hybrid(folder):
            raise InputError(f"{path}: the hybrid grammar is not in the folder; copy or build it again")
        is_for_sphinx = engine == DEFAULT_ENGINE
        return cls(
            language=language,
            weights=weights,
            lexicon=files.get("lexicon", stock.DICTIONARY),
            first_pass=files.get("first_pass", stock.LANGUAGE_MODEL),
            second_pass=files["second_pass"],
            individual=bool(manifest.get("individual")),
            acoustic=_open_acoustic_model(folder, language, manifest.get("acoustic")) if is_for_sphinx else None,
            hybrid=hybrid,
            tuned_weights=tuned_weights,
            engine=engine,
            written_forms=files.get("written_forms"),
            terms=files.get("terms"),
            ctc_first_pass=files.get(_CTC_ROLE),
        )

    @classmethod
    def open_for_sphinx(cls, folder: Path) -> "ModelFolder":
        """Open a folder for a job that needs its own lexicon and first pass, and refuse one that has none."""
        model = cls.open(folder)
        if not model.is_for_sphinx:
            raise InputError(f"{folder}: was built for {model.engine}; give a model that was built without --engine")
        return model

    @property
    def folder(self) -> Path:
        """The folder's own path."""
        return self.second_pass.parent

    @property
    def is_for_sphinx(self) -> bool:
        """Whether it was built for PocketSphinx, and so has a lexicon and an LM for pass 1 of its own."""
        return self.engine == DEFAULT_ENGINE

    @property
    def rescorer(self) -> Path:
        """What pass 2 opens: the n-gram file, or the folder itself as a model of another family."""
        return self.folder if self.individual or self.hybrid else self.second_pass

    def listed_terms(self) -> tuple[Term, ...]:
        """Read the terms that were given to the build."""
        return read_stored_terms(self.terms) if self.terms else ()

    def write_manifest(self) -> None:
        """Write `model.json`. Call it once the other files are in place."""
        roles = (*_required_roles(self.engine), *_OPTIONAL_ROLES, _CTC_ROLE)
        files: dict[str, Path] = {role: getattr(self, role) for role in roles if getattr(self, role)}
        manifest = {
            "format": _FORMAT,
            "version": _SPHINX_VERSION if self.is_for_sphinx else _VERSION,
            "engine": self.engine,
            "language": self.language,
            "weights": self.weights.as_json(),
            "rescoring": {name: weights.as_json() for name, weights in self.tuned_weights.items()},
            "individual": self.individual,
            "hybrid": self.hybrid,
            "acoustic": checksum(self.acoustic.folder / ACOUSTIC_MANIFEST) if self.acoustic else None,
            "files": {role: file.name for role, file in files.items()},
            "crc32": {role: checksum(file) for role, file in files.items() if role in _SPHINX_ROLES},
        }
        write_text(self.folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def find_lm_source(model: PathLike) -> Path:
    """Find what pass 2 opens for a user's argument: the folder of another family's model, or else an n-gram file."""
    path = Path(model)
    if path.is_dir() and (path / MANIFEST).exists():
        return ModelFolder.open(path).rescorer
    return path if is_individual(path) or is_hybrid(path) else find_ngram_file(model)


def find_ngram_file(model: PathLike) -> Path:
    """Find the n-gram file for a user's argument: itself, a model folder's second pass, or "stock", the bundled one."""
    if model in (STOCK, Path(STOCK)) and not Path(STOCK).exists():
        return stock.LANGUAGE_MODEL
    path = Path(model)
    if is_individual(path) and not (path / MANIFEST).exists():
        raise InputError(f"{model}: is an individual-word model, not a table; make one from it with `lm export`")
    return ModelFolder.open(path).second_pass if path.is_dir() else path


def built_file_names(folder: Path) -> set[str]:
    """The names that a build wrote in `folder`, even if the model is now damaged; none if there is no model."""
    try:
        _read_manifest(folder)
    except InputError:
        present = {role for role, name in _FILE_NAMES.items() if (folder / name).is_file()}
        if not any(present >= {"second_pass", *roles} for roles in (_SPHINX_ROLES, _OPTIONAL_ROLES)):
            return set()
    return {MANIFEST, _ACOUSTIC_FOLDER, *_FILE_NAMES.values(), *INDIVIDUAL_FILES, *HYBRID_FILES}


def _required_roles(engine: str) -> list[str]:
    """The roles of the files that a folder must have."""
    sphinx_roles = _SPHINX_ROLES if engine == DEFAULT_ENGINE else ()
    return [*sphinx_roles, "second_pass"]


def _read_manifest(folder: Path) -> dict[str, object]:
    path = folder / MANIFEST
    with reading(folder):
        if not path.is_file():
            raise InputError(f"{folder}: not a model folder (no {MANIFEST}); make one with `relisten build`")
    return read_manifest(path, _FORMAT, None)


def _read_engine(manifest: dict[str, object], path: Path) -> str:
    version = manifest.get("version")
    if version == _SPHINX_VERSION:
        return DEFAULT_ENGINE
    if version != _VERSION:
        raise InputError(f"{path}: format {version!r}, but this release reads 1 to {_VERSION}; upgrade relisten")
    engine = manifest.get("engine")
    if not (isinstance(engine, str) and engine):
        raise InputError(f"{path}: `engine` is missing; build the model again")
    return engine


def _check_file(folder: Path, role: str, name: object, stored_checksum: object) -> Path:
    """Return the path of a file that the manifest names, if it is there and is safe to hand to PocketSphinx."""
    if not (isinstance(name, str) and _PLAIN_NAME.fullmatch(name) and (folder / name).is_file()):
        raise InputError(f"{folder / MANIFEST}: the {role} file {name!r} is not in the folder; copy or build it again")
    if role in _SPHINX_ROLES and checksum(folder / name) != stored_checksum:
        raise InputError(f"{folder / name}: was changed or damaged after the build; copy or build it again")
    return folder / name


def _open_acoustic_model(folder: Path, language: str, stored_checksum: object) -> AcousticModel | None:
    """Open the folder's own acoustic model. Only an English model may have none."""
    if stored_checksum is None and language == "en":
        return None
    if checksum(folder / _ACOUSTIC_FOLDER / ACOUSTIC_MANIFEST) != stored_checksum:
        raise InputError(f"{folder / _ACOUSTIC_FOLDER}: was changed after the build; build again with --acoustic")
    return AcousticModel.open(folder / _ACOUSTIC_FOLDER)


def _read_tuned_weights(stored: object, path: Path) -> dict[str, RescoringWeights]:
    if not isinstance(stored, dict):
        raise InputError(f"{path}: `rescoring` must hold weights by the kind of input; correct or remove it")
    return {name: _read_weights(RescoringWeights, weights, path) for name, weights in stored.items()}


def _read_weights(weights_type: type[AnyWeights], stored: object, path: Path) -> AnyWeights:
    keys = list(weights_type().as_json())
    if not isinstance(stored, dict) or sorted(stored) != sorted(keys):
        raise InputError(f"{path}: `weights` must hold exactly {', '.join(keys)}; correct it")
    for key, value in stored.items():
        is_ordinary_number = type(value) in (int, float) and abs(value) < _LARGEST_WEIGHT
        if not (is_ordinary_number or (key == "sentence_break" and value is None)):
            raise InputError(f"{path}: the weight `{key}` is {value!r}; make it a number of ordinary size")
    return weights_type(**stored)
