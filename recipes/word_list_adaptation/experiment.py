"""The word-list experiment: Mori's Table 2, on adapting a Japanese LM to a domain whose text has no word boundaries.

A general bigram is adapted with a list of the domain's words and its raw text, after a person has checked more or
fewer of that text's boundaries. Each model then converts readings to text, and is scored by character error rate.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.progress import muted
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, read_text
from relisten.evaluation.scoring import wer
from relisten.lexicon.unsegmented import join_units, split_reading
from relisten.lm.ngram.corpus import Corpus, ids_in
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.segmentation.lattice import CHARACTER_JOINER
from relisten.lm.segmentation.segmenter import Segmenter, remove_boundaries, word_f1
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.corpus_files import SPLITS, find_one
from relisten.recipes.harness.resuming import claim_folder, run_once
from relisten.recipes.word_list_adaptation.conditions import ORDER, Condition, TargetText, annotation_conditions
from relisten.recipes.word_list_adaptation.pseudo_recognition import reading_lattices, recognise

# Each word as its surface form and its reading.
Sentence = list[tuple[str, str]]

# Glob patterns for the general text, and then for the target domain's train, dev and test.
_PUBLIC_FILES = ("ja/web.txt*", *(f"ja/wikipedia-{split}.txt*" for split in SPLITS))
_USER_FILES = ("general.txt*", *(f"{split}.txt*" for split in SPLITS))
_PUBLIC_SOURCES = (
    "The public texts are Kyoto University's Web Document Leads Corpus and its Wikipedia Annotated Corpus (CC BY-SA "
    "4.0), whose makers gave the boundaries and the readings (github.com/ku-nlp)."
)


def run(data: PathLike, output: PathLike) -> dict[str, Any]:
    """Adapt the model under each condition, and return its perplexity and character error rate.

    `data` is the public set, or holds `general.txt`, and the target domain's `train.txt`, `dev.txt` and `test.txt`.
    Each has one sentence on a line, with its words written as `surface/reading`.
    """
    root = Path(data)
    folder = Path(output)
    public = any(root.glob(_PUBLIC_FILES[0]))
    patterns = _PUBLIC_FILES if public else _USER_FILES
    files = [find_one(root, pattern) for pattern in patterns]
    texts = [_read_sentences(file) for file in files]
    claim_folder(folder)
    return {
        "sources": _PUBLIC_SOURCES if public else "The texts are the user's own.",
        "segmenters": run_once(folder / "scores", digest_of(files), partial(_measure, *texts)),
    }


def _read_sentences(path: Path) -> list[Sentence]:
    normalise = partial(join_units, language=None, characters=True)
    sentences = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        tokens = line.split()
        if not all("/" in token[1:] for token in tokens):
            raise InputError(f"{path}: line {number}: a word has no reading; write each as surface/reading")
        sentence = [(normalise(surface), normalise(reading)) for surface, reading in map(split_reading, tokens)]
        if any(reading for _, reading in sentence):
            sentences.append(sentence)
    if not sentences:
        raise InputError(f"{path}: no words found; give a sentence on each line")
    return sentences


def _surface_corpus(sentences: list[Sentence]) -> Corpus:
    lines = (" ".join(surface for surface, _ in sentence) for sentence in sentences)
    return Corpus.from_tokenised(["\n".join(lines)])


def _measure(
    general: list[Sentence], train: list[Sentence], dev: list[Sentence], test: list[Sentence]
) -> dict[str, Any]:
    """Score every condition under two segmenters, one without the word list and one with it.

    The list holds the words of `train`. Such a list all but gives the boundaries away, which is why there are two.
    """
    words = _surface_corpus(train)
    characters, true_starts = remove_boundaries(words, CHARACTER_JOINER)
    without_list = Segmenter(characters, (), CHARACTER_JOINER, _surface_corpus(general))
    with_list = Segmenter(characters, words.words, CHARACTER_JOINER, _surface_corpus(general))
    base = with_list.general
    assert base
    is_new_word = base.new_word_probabilities[ids_in(base.words, words.words)] > 0
    target = TargetText(words=words, lattice=with_list.lattice, true_starts=true_starts, is_new_word=is_new_word)
    dev_words = _surface_corpus(dev)

    def estimate(counts: Counts | None) -> HashedTable:
        with muted():
            model = base.adapted(counts, Smoothing(), None, dev_words) if counts else base.table(ORDER, Smoothing())
        return HashedTable.from_model(model)

    scorer = _Scorer(test, _reading_lexicon(general, train))
    results = {}
    for title, segmenter in (("without the list", without_list), ("with the list", with_list)):
        rows, test_figures = scorer.score_conditions(annotation_conditions(target, segmenter), estimate)
        results[title] = {
            "listed": int(is_new_word.sum()),
            "accuracy": {"general": segmenter.accuracy, "target": segmenter.agreement(true_starts)},
            "word_f1": word_f1(segmenter.lattice.start[segmenter.best], true_starts, characters),
            "test": test_figures,
            "models": rows,
        }
    return results


def _reading_lexicon(general: list[Sentence], train: list[Sentence]) -> Counter[tuple[str, str]]:
    """Count each pair of a word and its reading. A word list gives no counts, so each pair of `train` adds one."""
    lexicon = Counter(pair for sentence in general for pair in sentence)
    lexicon.update({pair for sentence in train for pair in sentence})
    return lexicon


class _Scorer:
    """Scores language models on the test sentences: by perplexity, and by converting their readings to text."""

    def __init__(self, test: list[Sentence], lexicon: Counter[tuple[str, str]]) -> None:
        readings = ["".join(reading for _, reading in sentence) for sentence in test]
        self._lattices = list(reading_lattices(readings, lexicon))
        self._references = _by_character("".join(surface for surface, _ in sentence) for sentence in test)
        self._words = _surface_corpus(test)

    def score_conditions(
        self, conditions: Iterable[Condition], estimate: Callable[[Counts | None], HashedTable]
    ) -> tuple[dict[str, Any], dict[str, float]]:
        """Return each condition's scores, and the size and OOV rate of the test, which are the same for all."""
        hypotheses: dict[str, dict[str, str]] = {}
        rows = {}
        for condition in conditions:
            lm = estimate(condition.counts)
            hypotheses[condition.name] = _by_character(recognise(lattice, lm) for lattice in self._lattices)
            baseline = hypotheses.get(condition.compared_with)
            errors = wer(self._references, hypotheses[condition.name], against=baseline, language=None)
            perplexity = corpus_perplexity(lm, self._words)
            rows[condition.name] = {
                "perplexity": perplexity.perplexity,
                "cer": errors.wer,
                "checked": condition.checked,
                "compared_with": condition.compared_with,
                **errors.headline(),
            }
        return rows, {"characters": errors.reference_words, "oov_rate": perplexity.oov_rate}


def _by_character(sentences: Iterable[str]) -> dict[str, str]:
    """Number the sentences and put spaces between their characters, so that WER counts character errors."""
    return {str(number): " ".join(sentence) for number, sentence in enumerate(sentences)}
