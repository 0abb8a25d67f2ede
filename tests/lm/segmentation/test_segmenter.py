"""The segmentation lattice and its counts, against enumeration on short strings."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lm.ngram.corpus import Corpus
from relisten.lm.segmentation.expected_counts import expected_counts, force_words
from relisten.lm.segmentation.general_domain import GeneralDomainModel
from relisten.lm.segmentation.lattice import CHARACTER_JOINER, SYLLABLE_JOINER, SegmentLattice, spell_in_units
from relisten.lm.segmentation.search import nbest_paths
from relisten.lm.segmentation.segmenter import CountingOptions, Segmenter, remove_boundaries, word_f1
from relisten.lm.smoothing.methods import Smoothing

sentences = st.lists(st.text("abc", min_size=1, max_size=7), min_size=1, max_size=3)
word_lists = st.sets(st.text("abc", min_size=1, max_size=3), min_size=1, max_size=12)


def segmentations(sentence):
    """Yield every way to cut a string: the places of the cuts, and the words."""
    for count in range(len(sentence)):
        for cuts in combinations(range(1, len(sentence)), count):
            yield cuts, [sentence[a:b] for a, b in pairwise((0, *cuts, len(sentence)))]


def ngrams(words, order=3):
    words = ["<s>", *words, "</s>"]
    return [tuple(words[i : i + n]) for n in range(1, order + 1) for i in range(len(words) - n + 1)]


def as_dict(counts):
    return {
        ngram: count
        for k, level in enumerate(counts.counts)
        for ids, count in zip(counts.spell(k + 1, slice(None)), level, strict=True)
        if count > 1e-8 and (ngram := tuple(counts.words[i] for i in ids)) != ("<s>",)
    }


def ranked(segmenter, index, sentence):
    """Every segmentation that the lattice allows, best first."""
    lattice = segmenter.lattice
    score = dict(zip(zip(lattice.start.tolist(), lattice.length.tolist(), strict=True), segmenter.scores, strict=True))
    ways = []
    for cuts, words in segmentations(sentence):
        arcs = [(lattice.openings[index] + 1 + at, len(word)) for at, word in zip((0, *cuts), words, strict=True)]
        if all(arc in score for arc in arcs):
            ways.append((sum(map(score.get, arcs)), words))
    return [words for _, words in sorted(ways, reverse=True)]


@given(sentences, word_lists)
def test_the_lattice_has_every_listed_word_wherever_it_stands(text, words):
    lattice = SegmentLattice.of(spell_in_units(text, CHARACTER_JOINER), words, CHARACTER_JOINER)
    found = Counter(lattice.words[word] for word in lattice.word if word > 2)
    assert found == Counter(w for one in text for i in range(len(one)) for w in words if one.startswith(w, i))


@given(sentences, word_lists, st.integers(2, 9))
def test_the_n_best_and_their_counts_are_those_of_enumeration(text, words, count):
    segmenter = Segmenter(spell_in_units(text, CHARACTER_JOINER), words, CHARACTER_JOINER)
    best = [ranked(segmenter, index, one)[:count] for index, one in enumerate(text)]
    [(arcs, found)] = nbest_paths(segmenter.lattice, segmenter.scores, count)
    assert found.tolist() == list(map(len, best))
    assert segmenter.lattice.lines(arcs) == [" ".join(way) for ways in best for way in ways]
    once = Counter(ngram for ways in best for ngram in {ngram for way in ways for ngram in ngrams(way)})
    first = Counter(ngram for ways in best for ngram in ngrams(ways[0]))
    del once["<s>",], first["<s>",]
    expected = {
        "all": once,
        "pooled": once + first,
        "new": {**once, **first},
        "boosted": {ngram: once[ngram] if len(ngram) == 3 else own for ngram, own in first.items()},
    }
    for variant, counts in expected.items():
        assert as_dict(segmenter.counts(CountingOptions(nbest=count, variant=variant), 3)) == dict(counts)


@given(sentences, word_lists, st.integers(0, 1000))
def test_expected_counts_are_those_of_enumeration(text, words, seed):
    lattice = SegmentLattice.of(spell_in_units(text, CHARACTER_JOINER), words, CHARACTER_JOINER)
    probabilities = np.random.default_rng(seed).choice([0, 0.1, 0.5, 0.8, 1], len(lattice.text.tokens) + 1)
    probabilities[lattice.openings] = 1
    probabilities[lattice.openings[:-1] + 1] = 1
    probabilities[lattice.openings[1:] - 1] = 1
    expected = Counter()
    for opening, sentence in zip(lattice.openings, text, strict=False):
        for cuts, way in segmentations(sentence):
            own = probabilities[opening + 1 :]
            probability = np.prod([own[at] if at in cuts else 1 - own[at] for at in range(1, len(sentence))])
            for ngram in ngrams([word if word in words else "<unk>" for word in way]):
                expected[ngram] += probability
    wanted = {key: n for key, n in expected.items() if n > 1e-8 and key != ("<s>",) and "<unk>" not in key[1:-1]}
    assert as_dict(expected_counts(lattice, probabilities, 3)) == pytest.approx(wanted)


def test_longest_matching_is_greedy_and_maximum_matching_is_not():
    segmenter = Segmenter(Corpus.from_tokenised(["a b c d e"]), ["a_b", "b_c_d_e"], SYLLABLE_JOINER)
    assert segmenter.lattice.lines(segmenter.path("longest")) == ["a_b c d e"]
    assert segmenter.lattice.lines(segmenter.path("maximum")) == ["a b_c_d_e"]


def test_a_mark_makes_a_word_certain():
    probabilities = np.full(6, 0.5)
    force_words(probabilities, np.array([1]), np.array([3]))
    assert probabilities.tolist() == [0.5, 1, 0, 0, 1, 0.5]


SAMPLE = Corpus.from_tokenised(["ab c ab xy\nc ab zy c\nab xz c yx"])


def test_an_unknown_word_is_found_whole_and_a_listed_one_gains():
    segmenter = Segmenter(spell_in_units(["abxyzc"], CHARACTER_JOINER), [], CHARACTER_JOINER, SAMPLE)
    assert segmenter.lattice.lines(segmenter.best) == ["ab xyz c"]
    general = GeneralDomainModel(SAMPLE, ["qq"], CHARACTER_JOINER)
    assert (
        general.new_word_probabilities[general.words.index("qq")]
        > general.unknown_word_model.word_probabilities(["qq"])[0]
    )
    table = general.table(2, Smoothing("witten-bell"))
    assert np.exp(np.delete(table.logp[0], 1)).sum() == pytest.approx(1, abs=1e-4)


def test_word_f1_counts_whole_words():
    text, reference = remove_boundaries(Corpus.from_tokenised(["a_b c d"]), SYLLABLE_JOINER)
    found = remove_boundaries(Corpus.from_tokenised(["a b c d"]), SYLLABLE_JOINER)[1]
    assert (word_f1(reference, reference, text), word_f1(found, reference, text)) == (1, pytest.approx(4 / 7))
