"""Measures the speed and the accuracy of Vietnamese word segmentation."""

import time
from pathlib import Path
from typing import Any

from relisten.corpora.training_text import read_corpus
from relisten.corpora.unsegmented_text import Script
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.segmentation.lattice import SYLLABLE_JOINER
from relisten.lm.segmentation.segmenter import CountingOptions, Segmenter, remove_boundaries, word_f1
from relisten.recipes.multiple_segmentation.trigrams import ORDER

_TIMED_NBEST = 10
_WARM_UP_SYLLABLES = 100
_LONG_LINE_SYLLABLES = (100_000, 1_000_000)


def measure_speed(train: Path, word_list: frozenset[str]) -> dict[str, Any]:
    """Time segmenting and n-best counting, on the whole tokenised `text` and on single very long `lines` of it."""
    syllables = train.read_text(encoding="utf-8").split()

    def time_one_line(length: int) -> list[float]:
        return _time_segmenter(Corpus.from_tokenised([" ".join(syllables[:length])]), word_list)

    time_one_line(_WARM_UP_SYLLABLES)  # loads the numba kernels
    lines = {str(min(length, len(syllables))): time_one_line(length) for length in _LONG_LINE_SYLLABLES}
    return {
        "syllables": len(syllables),
        "nbest": _TIMED_NBEST,
        "text": _time_segmenter(read_corpus([train], None, None), word_list),
        "lines": lines,
    }


def measure_word_f1(folder: Path, word_list: frozenset[str]) -> dict[str, float] | None:
    """Return each segmentation method's word F1 on the treebank in `folder`, or None if there is no treebank.

    Each is scored with the word list alone, and with the treebank's training split too.
    """
    train_files = sorted(folder.glob("*train.conllu*"))
    test_files = sorted(folder.glob("*test.conllu*"))
    if not (train_files and test_files):
        return None
    script = Script("vi")
    syllables, reference_starts = remove_boundaries(script.segmented(test_files), SYLLABLE_JOINER)
    samples = {"the list alone": None, "with the treebank": script.segmented(train_files)}
    scores = {}
    for name, sample in samples.items():
        segmenter = Segmenter(syllables, word_list, SYLLABLE_JOINER, sample)
        for method in ("longest", "maximum", "best"):
            word_starts = segmenter.lattice.start[segmenter.path(method)]
            scores[f"{method}, {name}"] = word_f1(word_starts, reference_starts, syllables)
    return scores


def _time_segmenter(text: Corpus, word_list: frozenset[str]) -> list[float]:
    """Return the seconds to find the best segmentation, and the further seconds to count over the n best."""
    started = time.perf_counter()
    segmenter = Segmenter(text, word_list, SYLLABLE_JOINER)
    segmenter.path("best")
    segmented = time.perf_counter()
    segmenter.counts(CountingOptions(nbest=_TIMED_NBEST), ORDER)
    return [segmented - started, time.perf_counter() - segmented]
