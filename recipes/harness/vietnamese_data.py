"""Find the Vietnamese experiments' text and speech: the user's own, or the public set."""

from pathlib import Path

from relisten.common.errors import InputError
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.segmentation.lattice import SYLLABLES
from relisten.lm.segmentation.segmenter import Segmenter
from relisten.recipes.harness.text_corpus import TextCorpus, tokenised_splits

_NEWS = "vi/text/news.tar.xz"
_PUBLIC_SOURCES = (
    "The public text is news from VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC). The speech is from "
    "the FPT Open Speech Dataset (Copyright 2018 FPT Corporation; FPT Public License; doi:10.17632/k9sxg2twv4.4) and "
    "from VIVOS (AILAB, VNU-HCM; CC BY-NC-SA 4.0). Any words are from duyet/vietnamese-wordlist (GPL-2.0), and any "
    "treebank is UD Vietnamese-VTB (CC BY-SA 4.0)."
)


def find_text(data: Path, work: Path) -> TextCorpus:
    return tokenised_splits(data, _NEWS, "vi", work, documents=True)


def word_list_of(data: Path) -> Path:
    """It may not exist."""
    return data / "vi/words.txt" if (data / _NEWS).is_file() else data / "words.txt"


def longest_matched(text: Corpus, listed: frozenset[str]) -> Corpus:
    """A segmentation that owes nothing to any model."""
    segmenter = Segmenter(text, listed, SYLLABLES)
    return segmenter.lattice.corpus(segmenter.path("longest"))


def find_speech(data: Path, part: str) -> dict[str, Path]:
    """By name, the folders or tables whose names end in `part`: train, dev or test. Only tests may be several."""
    folder = data / "vi/speech" if (data / _NEWS).is_file() else data / "speech"
    found = {path.stem: path for ending in ("", ".tsv", ".csv") for path in sorted(folder.glob(f"*{part}{ending}"))}
    if not found or (len(found) > 1 and part != "test"):
        raise InputError(f"{folder}: needs one {part}/ or {part}.tsv; see docs/results.md")
    return found


def held_out_speech(data: Path) -> dict[str, SpeechCorpus]:
    """Dev, and then each test."""
    return {
        name: read_speech_corpus(path) for part in ("dev", "test") for name, path in find_speech(data, part).items()
    }


def sources(text: TextCorpus) -> str:
    return _PUBLIC_SOURCES if text.public else "The text and the speech are the user's own."
