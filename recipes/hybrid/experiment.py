"""The hybrid-grammar experiment: the tables and figures of Pera's sections 4.3 and 4.4, and a test on speech.

A hybrid grammar predicts a word's morphological class, and then the word from its class and the word before.
"""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.tagged_text import DEFAULT_FEATURES, read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.decoder.batch.local import check_jobs
from relisten.lm.hybrid.tagged import TaggedText, split_class_names
from relisten.lm.hybrid.tagger import Tagger
from relisten.lm.ngram.corpus import END, UNKNOWN, Corpus
from relisten.recipes.harness.corpus_files import SPLITS, files_at, find_one
from relisten.recipes.harness.english_data import find_english_data
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.hybrid.adaptation import compare_adaptations
from relisten.recipes.hybrid.feature_ranking import rank_features
from relisten.recipes.hybrid.speech import measure_speech
from relisten.recipes.hybrid.text import compare_class_histories, compare_features, compare_grammars, tagging_accuracy
from relisten.recipes.hybrid.text_splits import TaggedSplits

# Glob patterns for the treebank's train, dev and test, and then for the large text.
_PUBLIC_FILES = (*(f"pt/bosque-{split}.conllu*" for split in SPLITS), "pt/parliament*")
_USER_FILES = (*(f"*{split}.conllu*" for split in SPLITS), "large*")
_MIN_LARGE_SENTENCES = 20
_PUBLIC_SOURCES = (
    "The public treebanks are UD Portuguese-Bosque and UD English-EWT (CC BY-SA 4.0; universaldependencies.org). The "
    "large Portuguese text is the Diário da Assembleia da República, collected by Transparência Hackday; its tags are "
    "model-labelled."
)


def run(data: PathLike, output: PathLike, *, language: str | None = "pt", jobs: int = 2) -> dict[str, Any]:
    """Compare the grammars by perplexity, and by WER if there is English speech.

    `data` is the public set, or holds `train.conllu`, `dev.conllu`, `test.conllu` and raw text in `large/`. For
    English it may also hold `text/`, `speech/dev/` and `speech/test/`.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    public = any(root.glob(_PUBLIC_FILES[0]))
    patterns = _PUBLIC_FILES if public else _USER_FILES
    *treebanks, large_text = (find_one(root, pattern) for pattern in patterns)
    claim_folder(folder)
    if public:
        language = "pt"
        has_speech = (root / "en/speech").is_dir()
        sources = _PUBLIC_SOURCES
    else:
        has_speech = language == "en" and (root / "speech").is_dir()
        sources = "The treebank and the text are the user's own."
    text_results = _TextExperiment(treebanks, large_text, language).run(folder)
    speech_results = None
    if has_speech:
        english = find_english_data(root, folder / "en")
        related = sorted(root.glob("en/text/*-related.txt"))
        treebank = find_one(root, "en/tagged/*train.conllu*") if public else treebanks[0]
        speech_results = measure_speech(english, related=related, treebank=treebank, work=folder / "en", jobs=jobs)
        sources += f" {english.sources}"
    return text_results | {"speech": speech_results, "sources": sources}


class _TextExperiment:
    """The resumable steps on text. The large text is read and tagged only when a step that is not done needs it."""

    def __init__(self, treebanks: list[Path], large_file: Path, language: str | None) -> None:
        self._treebanks = treebanks
        self._large_file = large_file
        self._language = language
        self._train, self._dev, self._test = (read_treebank([path], language, None, None) for path in treebanks)
        self._feature_names = _feature_names(self._train)

    def run(self, folder: Path) -> dict[str, Any]:
        """Return each step's result by its name."""
        steps: dict[str, Callable[[], object]] = {
            "tagger": self._measure_taggers,
            "rankings": lambda: rank_features(self._train) if self._feature_names else None,
            "classes": lambda: compare_class_histories(self._splits),
            "grammars": lambda: compare_grammars(self._splits),
            "features": lambda: {
                "treebank": compare_features(self._splits, self._feature_names),
                "large": compare_features(self._splits.split_large(), self._feature_names),
            },
            "adaptation": lambda: compare_adaptations(self._splits),
        }
        inputs = [digest_of([*self._treebanks, *files_at(self._large_file)]), self._language]
        return {name: run_once(folder / name, inputs, work) for name, work in steps.items()}

    @cached_property
    def _large_text(self) -> Corpus:
        text = read_corpus([self._large_file], self._language, None)
        if text.sentences < _MIN_LARGE_SENTENCES:
            raise InputError(f"{self._large_file}: has under {_MIN_LARGE_SENTENCES} sentences; give a large text")
        return text.only(text.tokens != UNKNOWN)

    @cached_property
    def _tagger(self) -> Tagger:
        return Tagger(self._train, [self._large_text])

    @cached_property
    def _splits(self) -> TaggedSplits:
        return TaggedSplits(train=self._train, dev=self._dev, test=self._test, large=self._tagger.tag(self._large_text))

    def _measure_taggers(self) -> dict[str, float]:
        """Return the tagger's accuracy on text in spoken form, and on written text with capitals and punctuation."""
        written_train, _, written_test = (read_treebank([path], None, None, None) for path in self._treebanks)
        return {
            "spoken": _tagger_accuracy(self._tagger, self._test),
            "written": _tagger_accuracy(Tagger(written_train), written_test),
        }


def _feature_names(treebank: TaggedText) -> list[str]:
    """Name the features that the treebank's classes have besides the part of speech."""
    _part_of_speech, *features = split_class_names(treebank.classes.words)
    if len(features) == len(DEFAULT_FEATURES):
        return [name.lower() for name in DEFAULT_FEATURES]
    return ["inflection"] * len(features)


def _tagger_accuracy(tagger: Tagger, reference: TaggedText) -> float:
    classes = tagger.tag(reference.text).classes
    is_word = reference.text.tokens > END
    return tagging_accuracy(classes.words, classes.tokens[is_word], reference)
