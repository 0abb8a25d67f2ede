"""The word-list experiment: Mori's Table 2. The target text's own boundaries stand in for a person's marks."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import muted
from relisten.common.streams import digest_of
from relisten.common.text import PathLike, read_text
from relisten.evaluation.scoring import wer
from relisten.lexicon.unsegmented import as_word, split_reading
from relisten.lm.arrays import Bools, Longs
from relisten.lm.ngram.corpus import END, Corpus, ids_in
from relisten.lm.ngram.trie import Counts
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.segmentation.expected_counts import boundaries, expected_counts, fix_words
from relisten.lm.segmentation.lattice import CHARACTERS, SegmentLattice
from relisten.lm.segmentation.segmenter import Segmenter, in_units, word_f1
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.corpus_files import find_one
from relisten.recipes.harness.resuming import claim, once
from relisten.recipes.word_list_adaptation.pseudo_recognition import reading_lattices, recognised

# Each word with its reading.
Sentences = list[list[tuple[str, str]]]

_ORDER = 2
_RARE_MARKS = 2
_DONE = 0.45
_PARTS = ("train", "dev", "test")
_PUBLIC = ("ja/web.txt*", *(f"ja/wikipedia-{part}.txt*" for part in _PARTS))
_OWN = tuple(f"{part}.txt*" for part in ("general", *_PARTS))
_PUBLIC_SOURCES = (
    "The public texts are Kyoto University's Web Document Leads Corpus and its Wikipedia Annotated Corpus (CC BY-SA "
    "4.0), whose makers gave the boundaries and the readings (github.com/ku-nlp)."
)


def run(data: PathLike, output: PathLike) -> dict[str, Any]:
    """`data` is the public set, or holds `general.txt`, and the target's `train.txt`, `dev.txt` and `test.txt`. Each
    has a sentence a line, of `surface/reading` words.
    """
    root = Path(data)
    folder = Path(output)
    public = any(root.glob(_PUBLIC[0]))
    files = [find_one(root, pattern) for pattern in (_PUBLIC if public else _OWN)]
    texts = list(map(_read, files))
    claim(folder)
    return {
        "sources": _PUBLIC_SOURCES if public else "The texts are the user's own.",
        "segmenters": once(folder / "scores", digest_of(files), partial(_measure, *texts)),
    }


def _read(path: Path) -> Sentences:
    sentences = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        pairs = [(as_word(a, None, True), as_word(b, None, True)) for a, b in map(split_reading, line.split())]
        if not all("/" in token[1:] for token in line.split()):
            raise InputError(f"{path}: line {number}: a word has no reading; write each as surface/reading")
        sentences += [pairs] if any(reading for _, reading in pairs) else []
    if not sentences:
        raise InputError(f"{path}: no words found; give a sentence on each line")
    return sentences


def _corpus(sentences: Sentences) -> Corpus:
    return Corpus.from_tokenised(["\n".join(" ".join(word for word, _ in one) for one in sentences)])


def _measure(general: Sentences, train: Sentences, dev: Sentences, test: Sentences) -> dict[str, Any]:
    """The list has the words of `train`, with their readings but not their counts.

    Such a list all but gives the boundaries away, so the text is segmented both without it and with it.
    """
    target = _corpus(train)
    lexicon = Counter(pair for one in general for pair in one)
    lexicon.update({pair for one in train for pair in one})
    raw, truth = in_units(target, CHARACTERS)
    plain, informed = (Segmenter(raw, listed, CHARACTERS, _corpus(general)) for listed in ((), target.words))
    base = informed.general
    assert base
    listed = base.shares[ids_in(base.words, target.words)] > 0
    lattices = list(reading_lattices(["".join(reading for _, reading in one) for one in test], lexicon))
    said = {str(n): " ".join("".join(word for word, _ in one)) for n, one in enumerate(test)}
    held_out = _corpus(dev)
    scored = _corpus(test)
    results = {}
    for title, segmenter in (("without the list", plain), ("with the list", informed)):
        heard: dict[str, dict[str, str]] = {}
        rows = {}
        for name, counts, checked, before in _usages(informed.lattice, segmenter, target, listed, truth):
            with muted():
                estimate = Smoothing()
                model = base.adapted(counts, estimate, None, held_out) if counts else base.table(_ORDER, estimate)
            table = HashedTable.from_model(model)
            heard[name] = {str(n): " ".join(recognised(one, table)) for n, one in enumerate(lattices)}
            score = wer(said, heard[name], against=heard.get(before), language=None)
            rows[name] = {
                "perplexity": (measured := corpus_perplexity(table, scored)).perplexity,
                "cer": score.wer,
                "checked": checked,
                "compared_with": before,
                **score.headline(),
            }
        results[title] = {
            "listed": int(listed.sum()),
            "accuracy": {"general": segmenter.accuracy, "target": segmenter.agreement(truth)},
            "word_f1": word_f1(segmenter.lattice.start[segmenter.best], truth, raw),
            "test": {"characters": score.reference_words, "oov_rate": measured.oov_rate},
            "models": rows,
        }
    return results


def _usages(
    lattice: SegmentLattice, segmenter: Segmenter, target: Corpus, listed: Bools, truth: Longs
) -> Iterator[tuple[str, Counts | None, float, str]]:
    """Each row's name, its counts, the share of the words that a person checks, and the row to compare it with."""
    found = segmenter.lattice.start[segmenter.best]
    words = np.count_nonzero(target.tokens > END)

    def decided(share: float) -> Counts:
        until = lattice.openings[lattice.openings.searchsorted(share * lattice.openings[-1])]
        starts = np.concatenate((truth[truth < until], found[found >= until]))
        return expected_counts(lattice, boundaries(lattice, starts, 1.0), _ORDER)

    def marked(at: Longs) -> tuple[Counts, float]:
        fix_words(chances := boundaries(lattice, found, segmenter.accuracy), truth[at], truth[at + 1] - truth[at])
        return expected_counts(lattice, chances, _ORDER), len(at) / words

    places = np.flatnonzero(listed[target.tokens])
    places = places[np.argsort(target.tokens[places], kind="stable")]
    rank = np.arange(len(places)) - target.tokens[places].searchsorted(target.tokens[places])
    yield "Base", None, 0, ""
    yield "Auto", decided(0), 0, "Base"
    yield "Raw", *marked(places[:0]), "Auto"
    yield "Rare", *marked(places[rank < _RARE_MARKS]), "Raw"
    yield "Medium", *marked(places), "Raw"
    yield f"{_DONE:.0%}-done", decided(_DONE), _DONE, "Raw"
    yield "Well-done", decided(1), 1, "Medium"
