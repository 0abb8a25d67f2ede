"""Finds the text and speech of the English experiments: the user's own, or the public set.

Each `find_` function also claims the folder `work` for the recipe, and unpacks the public books into it.
"""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import files_under, read_texts
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.recipes.harness.resuming import claim_folder, run_once

_PUBLIC_SOURCES = (
    "The public set's text is Project Gutenberg books, collected by S. Lahiri, without those that overlap the speech. "
    "Its speech is from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; openslr.org/12), with "
    "different speakers in dev and test."
)
_ATIS_SOURCE = " The unrelated text is air travel queries from ATIS, by way of HyPoradise (MIT)."
_BOOKS = "text/books.tar.xz"
_RELATED_TEXT = "text/test-related.txt"
_UNRELATED_TEXT = "text/unrelated.txt"
_ATIS = "formats/nbest/atis-train.txt"


@dataclass(frozen=True)
class EnglishData:
    """A folder of training text, dev and test speech, and the `sources` that the report credits."""

    text_folder: Path
    dev: SpeechCorpus
    test: SpeechCorpus
    sources: str

    @property
    def text(self) -> list[Path]:
        """The files of training text."""
        return files_under(self.text_folder)


@dataclass(frozen=True)
class AdaptationData:
    """The texts to adapt with, the test speech, and the `sources` that the report credits."""

    related: Path  # a little text from the domain of the test speech
    unrelated: Path | None  # a little text from another domain, as a control
    large: Path | None  # a folder with much general text
    test: SpeechCorpus
    sources: str


@dataclass(frozen=True)
class StreamingData:
    """The test speech, the training text if it was asked for, and the `sources` that the report credits."""

    test: SpeechCorpus
    text_folder: Path | None
    sources: str


def find_english_data(data: Path, work: Path) -> EnglishData:
    """Find `text/`, `speech/dev/` and `speech/test/` under `data`."""
    root = _english_root(data, work, needed=["text/", "speech/dev/", "speech/test/"])
    dev = read_speech_corpus(root / "speech/dev")
    test = read_speech_corpus(root / "speech/test")
    claim_folder(work)
    return EnglishData(text_folder=_training_text(root, work), dev=dev, test=test, sources=_sources(root))


def find_adaptation_data(data: Path, work: Path) -> AdaptationData:
    """Find `text/test-related.txt` and `speech/test/` under `data`, and any unrelated or large text."""
    root = _english_root(data, work, needed=[_RELATED_TEXT, "speech/test/"])
    test = read_speech_corpus(root / "speech/test")
    claim_folder(work)
    sources = _sources(root)
    unrelated = None
    if (root / _UNRELATED_TEXT).is_file():
        unrelated = root / _UNRELATED_TEXT
    elif (root.parent / _ATIS).is_file():
        unrelated = root.parent / _ATIS
        sources += _ATIS_SOURCE
    return AdaptationData(
        related=root / _RELATED_TEXT, unrelated=unrelated, large=_large_text(root, work), test=test, sources=sources
    )


def find_streaming_data(data: Path, work: Path, *, with_text: bool) -> StreamingData:
    """Find `speech/test/` under `data`, and `text/` too if a model is to be built from it."""
    needed = ["speech/test/", "text/"] if with_text else ["speech/test/"]
    root = _english_root(data, work, needed=needed)
    test = read_speech_corpus(root / "speech/test")
    claim_folder(work)
    text_folder = _training_text(root, work) if with_text else None
    return StreamingData(test=test, text_folder=text_folder, sources=_sources(root))


def _english_root(data: Path, work: Path, needed: list[str]) -> Path:
    """Return `data`, or its `en/` if it has one, after checking that it holds the `needed` paths."""
    root = data / "en" if (data / "en").is_dir() else data
    if not all((root / part).exists() for part in needed):
        *others, last = needed
        listing = f"{', '.join(others)} and {last}" if others else last
        raise InputError(f"{data}: needs {listing}; see docs/results.md")
    if work.resolve().is_relative_to((root / "text").resolve()):
        raise InputError(f"{work}: is among the texts; name a folder elsewhere")
    return root


def _training_text(root: Path, work: Path) -> Path:
    return _large_text(root, work) or root / "text"


def _large_text(root: Path, work: Path) -> Path | None:
    """Return the `train/` part of the public books, unpacked in `work`, or else the user's `text/train/`."""
    books = root / _BOOKS
    if books.is_file():
        unpacked = work / "text"
        run_once(unpacked, digest_of([books]), lambda: _unpack_train(books, unpacked))
        return unpacked
    return root / "text/train" if (root / "text/train").is_dir() else None


def _sources(root: Path) -> str:
    return _PUBLIC_SOURCES if (root / _BOOKS).is_file() else "The text and the speech are the user's own."


def _unpack_train(archive: Path, folder: Path) -> None:
    """Write the texts of the archive's `train/` folder as numbered files."""
    texts = (text for name, text in read_texts([archive]) if "train" in Path(name.removeprefix(str(archive))).parts)
    with atomic_folder(folder) as scratch:
        for index, text in enumerate(texts):
            (scratch / f"{index:06}.txt").write_text(text, encoding="utf-8")
