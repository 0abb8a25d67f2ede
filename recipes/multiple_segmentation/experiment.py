"""The multiple-segmentation experiment: Tables 3 to 7 of Abate et al., and how right each segmenter is."""

import time
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from relisten.building.build import build
from relisten.common.progress import muted
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, files_under
from relisten.corpora.training_text import read_corpus
from relisten.corpora.unsegmented_text import Script
from relisten.decoder.batch.local import check_jobs
from relisten.decoder.second_pass.rescoring import SecondPass
from relisten.lexicon.pronunciation.generating import is_regular
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.segmentation.lattice import SYLLABLES
from relisten.lm.segmentation.nbest_counts import combined
from relisten.lm.segmentation.segmenter import Counting, Segmenter, in_units, word_f1
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.resuming import once
from relisten.recipes.harness.second_passes import Trial
from relisten.recipes.harness.vietnamese_data import find_text, held_out_speech, longest_matched, sources, word_list_of

_ORDER = 3
_NBEST = (2, 5, 10, 50, 100, 1000)
_TIMED = 10
# Each variant, and whether the trigrams that count once are cut off.
_VARIANTS = (("all", False), ("boosted", False), ("new", False), ("pooled", False), ("all", True), ("pooled", True))
_LINES = (100_000, 1_000_000)
_SCRIPT = Script("vi")


def run(data: PathLike, output: PathLike, *, acoustic: PathLike | None = None, jobs: int = 2) -> dict[str, Any]:
    """`data` is the public set, or holds `train/`, `dev/`, `test/`, `words.txt`, and maybe `train.conllu` and
    `test.conllu`. With an `acoustic` model it also needs `speech/dev/` and `speech/test/`.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    listed = _SCRIPT.listed(words := word_list_of(root))
    corpora = held_out_speech(root) if acoustic else {}
    text = find_text(root, folder)
    inputs = [digest_of([*text.files, words]), digest_of(files_under(Path(acoustic))) if acoustic else None]
    trials = {}
    for name in ("words", "syllables") if acoustic else ():
        make = partial(build, text.files[0], folder / name / "model", language="vi", order=_ORDER, acoustic=acoustic)
        listing = words if name == "words" else None
        once(folder / name / "model", inputs, lambda: make(words=listing, guess=False).words)  # noqa: B023
        trials[name] = Trial.decoded(folder / name / "model", corpora, folder / name, jobs)
    models = _Models(text.files[0], listed, text.files[2])
    rows = {}
    heard = {}
    for name, make_table in models.each():
        step = folder / name.replace(", ", "-").replace(" ", "-")
        rows[name] = once(step, inputs[0], partial(models.measure, make_table))
        if trials:
            heard[name] = trials["words"].heard_once(partial(_second_pass, make_table), step / "speech", inputs)
    if trials:
        own = partial(SecondPass.open, trials["syllables"].model, trials["syllables"].model.rescorer)
        heard["syllables"] = trials["syllables"].heard_once(own, folder / "syllables/speech", inputs)
    return {
        "sources": sources(text),
        "models": rows,
        "speech": trials["words"].compared(heard) if trials else None,
        "speed": once(folder / "speed", inputs[0], partial(_speed, text.files[0], listed)),
        "word_f1": _segmenters(words.parent, listed),
    }


class _Models:
    """All have one vocabulary: the listed words and the text's Vietnamese syllables. Nothing is read until needed."""

    def __init__(self, train: Path, listed: frozenset[str], test: Path) -> None:
        self._listed = listed
        self._segmenter = cache(lambda: Segmenter(read_corpus([train], None, None), listed, SYLLABLES))
        self._test = cache(lambda: longest_matched(read_corpus([test], None, None), listed))
        self._first = cache(lambda: self._counts(Counting()))
        self._nbest = lru_cache(1)(lambda count: self._counts(Counting(nbest=count, variant="all")))
        self._table = lru_cache(1)(self._estimated)

    def each(self) -> Iterator[tuple[str, "partial[tuple[HashedTable, int]]"]]:
        for count, variant, cut in (
            *((1, "best", cut) for cut in (False, True)),
            (1, "expected", False),
            *((count, *rest) for count in _NBEST for rest in _VARIANTS),
        ):
            name = variant if count == 1 else f"{count}-best, {variant}"
            yield name + ", cut off" * cut, partial(self._table, count, variant, cut)

    def measure(self, make: "partial[tuple[HashedTable, int]]") -> dict[str, float]:
        table, trigrams = make()
        score = corpus_perplexity(table, self._test())
        return {"trigrams": trigrams, "hits": score.hit_rates[-1], "perplexity": score.perplexity}

    def _counts(self, counting: Counting) -> Counts:
        counts = self._segmenter().counts(counting, _ORDER)
        return pool([counts], [1], (word for word in counts.words if word in self._listed or is_regular(word, "vi")))

    def _estimated(self, count: int, variant: str, cut: bool) -> tuple[HashedTable, int]:
        if count > 1:
            counts = combined(self._first(), self._nbest(count), variant)
        else:
            counts = self._first() if variant == "best" else self._counts(Counting(variant))
        with muted():
            model = Smoothing(cutoffs=(0, 1) if cut else ())(counts)
        return HashedTable.from_model(model), model.sizes[-1]


def _second_pass(make: "partial[tuple[HashedTable, int]]") -> SecondPass:
    return SecondPass(make()[0], language="vi")


def _speed(train: Path, listed: frozenset[str]) -> dict[str, Any]:
    """Seconds from tokenised text: to segment it, then to count its best few, and both for single long lines."""

    def timed(text: Corpus) -> list[float]:
        started = time.perf_counter()
        segmenter = Segmenter(text, listed, SYLLABLES)
        segmenter.path("best")
        between = time.perf_counter()
        segmenter.counts(Counting(nbest=_TIMED), _ORDER)
        return [between - started, time.perf_counter() - between]

    syllables = train.read_text(encoding="utf-8").split()
    timed(Corpus.from_tokenised([" ".join(syllables[:100])]))  # so that no kernel is still to be loaded
    lines = {
        str(min(size, len(syllables))): timed(Corpus.from_tokenised([" ".join(syllables[:size])])) for size in _LINES
    }
    return {
        "syllables": len(syllables),
        "nbest": _TIMED,
        "text": timed(read_corpus([train], None, None)),
        "lines": lines,
    }


def _segmenters(folder: Path, listed: frozenset[str]) -> dict[str, float] | None:
    train, test = (sorted(folder.glob(f"*{part}.conllu*")) for part in ("train", "test"))
    if not (train and test):
        return None
    text, truth = in_units(_SCRIPT.segmented(test), SYLLABLES)
    return {
        f"{method}, {name}": word_f1(one.lattice.start[one.path(method)], truth, text)
        for name, sample in (("the list alone", None), ("with the treebank", _SCRIPT.segmented(train)))
        for one in [Segmenter(text, listed, SYLLABLES, sample)]
        for method in ("longest", "maximum", "best")
    }
