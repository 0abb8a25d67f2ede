"""Find the English experiments' text and speech: the user's own, or the public set."""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import files_under, read_texts
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.recipes.harness.resuming import claim, once

_PUBLIC_SOURCES = (
    "The public set's text is Project Gutenberg books, collected by S. Lahiri, without those that overlap the speech. "
    "Its speech is from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; openslr.org/12), with "
    "different speakers in dev and test."
)
_ATIS_SOURCE = " The unrelated text is air travel queries from ATIS, by way of HyPoradise (MIT)."
_BOOKS = "text/books.tar.xz"
_RELATED = "text/test-related.txt"
_ATIS = "formats/nbest/atis-train.txt"


@dataclass(frozen=True)
class EnglishData:
    text_folder: Path
    dev: SpeechCorpus
    test: SpeechCorpus
    sources: str

    @property
    def text(self) -> list[Path]:
        return files_under(self.text_folder)


@dataclass(frozen=True)
class AdaptationData:
    related: Path
    unrelated: Path | None
    large: Path | None
    test: SpeechCorpus
    sources: str


def find_english_data(data: Path, work: Path) -> EnglishData:
    root = _root(data, work, "text/", "speech/dev/", "speech/test/")
    dev = read_speech_corpus(root / "speech/dev")
    test = read_speech_corpus(root / "speech/test")
    claim(work)
    return EnglishData(_large_text(root, work) or root / "text", dev, test, _sources(root))


def find_adaptation_data(data: Path, work: Path) -> AdaptationData:
    root = _root(data, work, _RELATED, "speech/test/")
    test = read_speech_corpus(root / "speech/test")
    claim(work)
    unrelated = next((path for path in (root / "text/unrelated.txt", root.parent / _ATIS) if path.is_file()), None)
    sources = _sources(root) + (_ATIS_SOURCE if unrelated == root.parent / _ATIS else "")
    return AdaptationData(root / _RELATED, unrelated, _large_text(root, work), test, sources)


def find_streaming_data(data: Path, work: Path, with_text: bool) -> tuple[SpeechCorpus, Path | None, str]:
    """The test speech, the text if it is wanted, and their sources."""
    root = _root(data, work, "speech/test/", *["text/"] * with_text)
    test = read_speech_corpus(root / "speech/test")
    claim(work)
    return test, (_large_text(root, work) or root / "text") if with_text else None, _sources(root)


def _root(data: Path, work: Path, *needed: str) -> Path:
    root = data / "en" if (data / "en").is_dir() else data
    if not all((root / part).exists() for part in needed):
        raise InputError(
            f"{data}: needs {' and '.join(filter(None, (', '.join(needed[:-1]), needed[-1])))}; see docs/results.md"
        )
    if work.resolve().is_relative_to((root / "text").resolve()):
        raise InputError(f"{work}: is among the texts; name a folder elsewhere")
    return root


def _large_text(root: Path, work: Path) -> Path | None:
    """The `train/` part of the public books, unpacked in `work`; else `text/train`."""
    if (books := root / _BOOKS).is_file():
        once(work / "text", digest_of([books]), lambda: _unpack_train(books, work / "text"))
        return work / "text"
    return root / "text/train" if (root / "text/train").is_dir() else None


def _sources(root: Path) -> str:
    return _PUBLIC_SOURCES if (root / _BOOKS).is_file() else "The text and the speech are the user's own."


def _unpack_train(archive: Path, folder: Path) -> None:
    texts = (text for name, text in read_texts([archive]) if "train" in Path(name.removeprefix(str(archive))).parts)
    with atomic_folder(folder) as scratch:
        for index, text in enumerate(texts):
            (scratch / f"{index:06}.txt").write_text(text, encoding="utf-8")
