"""Finds the text, word list and speech of the Vietnamese experiments: the user's own, or the public set."""

from pathlib import Path

from relisten.common.errors import InputError
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.lexicon.normalise import spoken_words
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER
from relisten.lm.segmentation.segmenter import Segmenter
from relisten.recipes.harness.text_corpus import VIETNAMESE_NEWS, TextCorpus, prepare_text_corpus

_PUBLIC_SOURCES = (
    "The public text is news from VNTC (Vu Cong Duy Hoang; MIT licence; github.com/duyvuleo/VNTC). The speech is from "
    "the FPT Open Speech Dataset (Copyright 2018 FPT Corporation; FPT Public License; doi:10.17632/k9sxg2twv4.4) and "
    "from VIVOS (AILAB, VNU-HCM; CC BY-NC-SA 4.0). Any words are from duyet/vietnamese-wordlist (GPL-2.0), and any "
    "treebank is UD Vietnamese-VTB (CC BY-SA 4.0)."
)


def prepare_vietnamese_text(data: Path, work: Path) -> TextCorpus:
    """Tokenise the text under `data` into `work`, keeping the boundaries between documents."""
    return prepare_text_corpus(data, work, public_archive=VIETNAMESE_NEWS, language="vi", documents=True)


def word_list_path(data: Path) -> Path:
    """Return where the word list should be. The file may not exist."""
    return _vietnamese_root(data) / "words.txt"


def segment_by_longest_match(syllables: Corpus, word_list: frozenset[str]) -> Corpus:
    """Join syllables into listed words by longest matching, which favours none of the models under test."""
    segmenter = Segmenter(syllables, word_list, SYLLABLE_JOINER)
    return segmenter.lattice.corpus(segmenter.path("longest"))


def find_speech(data: Path, split: str) -> dict[str, Path]:
    """Return, by name, the speech folders or tables whose names end in `split`: train, dev or test.

    There may be several test sets, but only one of the others.
    """
    folder = _vietnamese_root(data) / "speech"
    found = {path.stem: path for suffix in ("", ".tsv", ".csv") for path in sorted(folder.glob(f"*{split}{suffix}"))}
    if not found or (len(found) > 1 and split != "test"):
        raise InputError(f"{folder}: needs one {split}/ or {split}.tsv; see docs/results.md")
    return found


def read_held_out_speech(data: Path) -> dict[str, SpeechCorpus]:
    """Return the dev set and then each test set, by name."""
    corpora = {}
    for split in ("dev", "test"):
        for name, path in find_speech(data, split).items():
            corpora[name] = read_speech_corpus(path)
    return corpora


def spoken_sentences(speech: SpeechCorpus) -> list[str]:
    """Return a corpus's transcripts in spoken form."""
    return [" ".join(spoken_words(text, "vi")) for text in speech.texts.values()]


def describe_sources(text: TextCorpus) -> str:
    """Return the credit for the data, as the report prints it."""
    return _PUBLIC_SOURCES if text.public else "The text and the speech are the user's own."


def _vietnamese_root(data: Path) -> Path:
    return data / "vi" if (data / VIETNAMESE_NEWS).is_file() else data
