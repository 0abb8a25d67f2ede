"""An acoustic model other than the bundled one: PocketSphinx's files, and `acoustic.json`, which vouches for them."""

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
from relisten.lexicon.pronunciation.generating import UNITS, units_of

MANIFEST = "acoustic.json"
FILES = (
    "feat.params", "feature_transform", "mdef", "means", "mixture_weights", "noisedict", "sendump",
    "transition_matrices", "variances",
)  # fmt: skip
_FORMAT = "relisten acoustic model"
_VERSION = 1
_TRIAL = "import sys, pocketsphinx; print(pocketsphinx.Decoder(hmm=sys.argv[1], lm=None, dict=None).config['samprate'])"


@dataclass(frozen=True)
class AcousticModel:
    """Its phones are the `units` of a lexicon in that `language`."""

    folder: Path
    language: str
    units: str

    @classmethod
    def open(cls, folder: Path) -> "AcousticModel":
        """PocketSphinx would crash on damage rather than report it."""
        manifest = read_manifest(path := folder / MANIFEST, _FORMAT, _VERSION)
        model = cls(folder, str(manifest.get("language")), str(manifest.get("units")))
        if model.units not in UNITS.get(model.language, ()):
            raise InputError(f"{path}: this release has no {model.units!r} for {model.language!r}; upgrade relisten")
        if model._checksums() != manifest.get("crc32"):
            raise InputError(f"{folder}: was changed or damaged after training; copy or train it again")
        return model

    @classmethod
    def given(cls, folder: Path, language: str) -> "AcousticModel":
        """Ours, or any PocketSphinx model, which is taken to have the language's default units."""
        with reading(folder):
            names = {path.name for path in folder.iterdir()}
        if MANIFEST in names:
            if (model := cls.open(folder)).language != language:
                raise InputError(f"{folder}: is a model of {model.language}; add --language {model.language}")
            return model
        trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL, folder.absolute()], capture_output=True)
        if trial.returncode or "mdef" not in names:
            raise InputError(f"{folder}: PocketSphinx cannot load it; give a folder from `relisten acoustic train`")
        if float(trial.stdout) != stock.SAMPLE_RATE:
            raise InputError(f"{folder}: is for another sample rate; give a model for {stock.SAMPLE_RATE} Hz")
        return cls(folder, language, units_of(language, None))

    @property
    def transformed(self) -> bool:
        """Whether its features are projected, as in every model that we train."""
        return "feature_transform" in self._files()

    def copied_to(self, folder: Path) -> "AcousticModel":
        folder.mkdir(exist_ok=True)
        for name in self._files():
            shutil.copyfile(self.folder / name, folder / name)
        copy = AcousticModel(folder, self.language, self.units)
        manifest = {"format": _FORMAT, "version": _VERSION, "language": self.language, "units": self.units}
        write_text(folder / MANIFEST, json.dumps(manifest | {"crc32": copy._checksums()}, indent=2) + "\n")
        return copy

    def _files(self) -> list[str]:
        return [name for name in FILES if (self.folder / name).is_file()]

    def _checksums(self) -> dict[str, int]:
        return {name: checksum(self.folder / name) for name in self._files()}
