"""The sets of first-pass lattices in the public data, each with the families that apply to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from relisten.building.build import build
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from relisten.recipes.families.models import TextModels
from relisten.recipes.families.trial import Settings
from relisten.recipes.fields.layout import Field, find_fields
from relisten.recipes.fields.steps import Steps
from relisten.recipes.harness.corpus_files import files_at
from relisten.recipes.harness.kept_lattices import DecodedSpeech, decode_once
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.text_corpus import ENGLISH_BOOKS, VIETNAMESE_NEWS
from relisten.recipes.harness.vietnamese_data import find_speech
from relisten.recipes.languages.experiment import build_model
from relisten.recipes.languages.public_data import training_part

# The engines of the English fields, by the ending of a set's name.
ENGINES = {"whisper": "whisper-base", "wav2vec2": "wav2vec2-base-960h"}
_VIETNAMESE_ENGINE = "whisper-small"


@dataclass(frozen=True, kw_only=True)
class LatticeSet:
    """What one engine made of some speech with the n-gram LM's help, and the families to rescore it with."""

    spec: EngineSpec
    dev: DecodedSpeech
    tests: Mapping[str, DecodedSpeech]
    families: Mapping[str, Settings]


def find_lattice_sets(data: Path, output: Path) -> dict[str, Callable[[bool], LatticeSet]]:
    """Return a function that makes each set, by name. It is told whether the test speech is wanted."""
    makers: dict[str, Callable[[bool], LatticeSet]] = {}
    for field in find_fields(data / "fields") if (data / "fields").is_dir() else ():
        if field.text:
            sets = _FieldSets(field, field.text, large_text=data / ENGLISH_BOOKS, folder=output / field.name)
            makers |= {f"{field.name}-{name}": partial(sets.make, name) for name in ENGINES}
    if (data / VIETNAMESE_NEWS).is_file():
        makers["vietnamese"] = partial(_vietnamese_set, data, output / "vi")
    if not makers:
        raise InputError(f"{data}: needs fields/NAME/ with text/, dev/ and test/; see docs/families.md")
    return makers


class _FieldSets:
    """Makes an English field's sets under `folder`. They share one model folder, and the families of its text."""

    def __init__(self, field: Field, text: Path, *, large_text: Path, folder: Path) -> None:
        self._field = field
        self._text = text
        self._large_text = large_text
        self._folder = folder
        self._model = folder / "model"

    def make(self, engine_name: str, with_tests: bool) -> LatticeSet:
        families = self._families
        spec = find_engine(RecognitionOptions(engine=ENGINES[engine_name]).with_inputs(model=self._model))

        def decode(part: str) -> DecodedSpeech:
            return decode_once(spec, self._field.read_speech(part), self._folder / part / engine_name, self._digest)

        tests = {"test": decode("test")} if with_tests else {}
        return LatticeSet(spec=spec, dev=decode("dev"), tests=tests, families=families)

    @cached_property
    def _digest(self) -> str:
        return digest_of(files_at(self._text))

    @cached_property
    def _families(self) -> dict[str, Settings]:
        """Builds the model folder too. Selective adaptation is left out if there is no large text."""
        engine = ENGINES["whisper"]
        text_weight = run_once(self._model, self._digest, lambda: build(self._text, self._model, engine=engine).weight)
        models = TextModels(ModelFolder.open(self._model), self._text, self._field.read_speech("dev").texts)
        families = models.families()
        if self._large_text.is_file():
            work = self._folder / "adapted"
            families["selectively adapted"] = models.selectively_adapted(self._large_text, text_weight, work)
        return families


def _vietnamese_set(data: Path, folder: Path, with_tests: bool) -> LatticeSet:
    """The steps are those of `recipe languages`, so neither recipe repeats what the other has left in the folder."""
    news = data / VIETNAMESE_NEWS
    model = build_model(
        Steps(engine=_VIETNAMESE_ENGINE, language="vi", preset="balanced", jobs=1), "vi", [news], folder
    )
    spec = find_engine(RecognitionOptions().with_inputs(model=model.folder))

    def decode(part: str) -> dict[str, DecodedSpeech]:
        return {
            name: decode_once(spec, read_speech_corpus(table), folder / name / "text", model.inputs)
            for name, table in find_speech(data, part).items()
        }

    (dev,) = decode("dev").values()
    models = TextModels(ModelFolder.open(model.folder), training_part(news, folder / "text"), dev.references)
    tests = decode("test") if with_tests else {}
    return LatticeSet(spec=spec, dev=dev, tests=tests, families=models.families() | models.table_17())
