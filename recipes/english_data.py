"""Find the English experiment's text and speech: the user's own, or the public set."""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.text import files_under, read_texts
from relisten.recipes.resuming import claim, digest_of, once
from relisten.recipes.speech_corpus import SpeechCorpus, read_speech_corpus

_PUBLIC_SOURCES = (
    "The public set's text is Project Gutenberg books, collected by S. Lahiri, without those that overlap the speech. "
    "Its speech is from LibriSpeech dev-clean (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0; openslr.org/12), with "
    "different speakers in dev and test."
)


@dataclass(frozen=True)
class EnglishData:
    text_folder: Path
    dev: SpeechCorpus
    test: SpeechCorpus
    sources: str

    @property
    def text(self) -> list[Path]:
        return files_under(self.text_folder)


def find_english_data(data: Path, work: Path) -> EnglishData:
    """The text is the `train/` part of `text/books.tar.xz`, unpacked in `work`; else `text/train` or `text`."""
    root = data / "en" if (data / "en").is_dir() else data
    if not all((root / part).is_dir() for part in ("text", "speech/dev", "speech/test")):
        raise InputError(f"{data}: needs the folders text/, speech/dev/ and speech/test/; see docs/results.md")
    if work.resolve().is_relative_to((root / "text").resolve()):
        raise InputError(f"{work}: is among the texts; name a folder elsewhere")
    dev, test = read_speech_corpus(root / "speech/dev"), read_speech_corpus(root / "speech/test")
    claim(work)
    books = root / "text/books.tar.xz"
    if books.is_file():
        once(work / "text", digest_of([books]), lambda: _unpack_train(books, work / "text"))
        return EnglishData(work / "text", dev, test, _PUBLIC_SOURCES)
    text = root / "text/train" if (root / "text/train").is_dir() else root / "text"
    return EnglishData(text, dev, test, "The text and the speech are the user's own.")


def _unpack_train(archive: Path, folder: Path) -> None:
    texts = (text for name, text in read_texts([archive]) if "train" in Path(name.removeprefix(str(archive))).parts)
    with atomic_folder(folder) as scratch:
        for index, text in enumerate(texts):
            (scratch / f"{index:06}.txt").write_text(text, encoding="utf-8")
