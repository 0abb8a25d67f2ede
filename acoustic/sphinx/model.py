"""An acoustic model other than the bundled one: PocketSphinx's files, and `acoustic.json` with their checksums."""

import json
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.sphinx import stock
from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.manifests import checksum, read_manifest
from relisten.lexicon.pronunciation.generating import UNITS, choose_units

MANIFEST = "acoustic.json"
# The files of a PocketSphinx acoustic model. No model has all of them.
FILES = (
    "feat.params",
    "feature_transform",
    "mdef",
    "means",
    "mixture_weights",
    "noisedict",
    "sendump",
    "transition_matrices",
    "variances",
)
_FORMAT = "relisten acoustic model"
_VERSION = 1
_PRINT_SAMPLE_RATE = (
    "import sys, pocketsphinx; print(pocketsphinx.Decoder(hmm=sys.argv[1], lm=None, dict=None).config['samprate'])"
)


@dataclass(frozen=True)
class AcousticModel:
    """A folder with a PocketSphinx acoustic model, whose phones are the lexicon `units` of a `language`."""

    folder: Path
    language: str
    units: str

    @classmethod
    def open(cls, folder: Path) -> "AcousticModel":
        """Open a model that we wrote, and verify its checksums: PocketSphinx would crash on damage, not report it."""
        path = folder / MANIFEST
        manifest = read_manifest(path, _FORMAT, _VERSION)
        model = cls(folder, str(manifest.get("language")), str(manifest.get("units")))
        if model.units not in UNITS.get(model.language, ()):
            raise InputError(f"{path}: this release has no {model.units!r} for {model.language!r}; upgrade relisten")
        if model._checksums() != manifest.get("crc32"):
            raise InputError(f"{folder}: was changed or damaged after training; copy or train it again")
        return model

    @classmethod
    def open_any(cls, folder: Path, language: str) -> "AcousticModel":
        """Open the model that a user names: ours, or any other, which is taken to have the language's default units."""
        with reading(folder):
            names = {path.name for path in folder.iterdir()}
        if MANIFEST not in names:
            _check_loadable(folder)
            return cls(folder, language, choose_units(language, None))
        model = cls.open(folder)
        if model.language != language:
            raise InputError(f"{folder}: is a model of {model.language}; add --language {model.language}")
        return model

    @property
    def has_feature_transform(self) -> bool:
        """Whether the model has a feature transform, as every model that we train does."""
        return "feature_transform" in self._files()

    def copy_to(self, folder: Path) -> "AcousticModel":
        """Copy the model's files to `folder`, write a manifest there, and return the copy."""
        folder.mkdir(exist_ok=True)
        for name in self._files():
            shutil.copyfile(self.folder / name, folder / name)
        copy = AcousticModel(folder, self.language, self.units)
        manifest = {
            "format": _FORMAT,
            "version": _VERSION,
            "language": self.language,
            "units": self.units,
            "crc32": copy._checksums(),
        }
        write_text(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
        return copy

    def _files(self) -> list[str]:
        return [name for name in FILES if (self.folder / name).is_file()]

    def _checksums(self) -> dict[str, int]:
        return {name: checksum(self.folder / name) for name in self._files()}


def _check_loadable(folder: Path) -> None:
    """Have PocketSphinx load a model that we did not write, in a process of its own, since it may crash."""
    trial = subprocess.run([sys.executable, "-P", "-c", _PRINT_SAMPLE_RATE, folder.absolute()], capture_output=True)
    if trial.returncode or not (folder / "mdef").exists():
        raise InputError(f"{folder}: PocketSphinx cannot load it; give a folder from `relisten acoustic train`")
    if float(trial.stdout) != stock.SAMPLE_RATE:
        raise InputError(f"{folder}: is for another sample rate; give a model for {stock.SAMPLE_RATE} Hz")
