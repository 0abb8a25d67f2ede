"""Hybrid grammars and selective adaptation, on a synthetic language."""

import itertools
from collections import Counter

import numpy as np
import pytest

from relisten.corpora.tagged_text import read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.lm.hybrid.class_ngrams import COMBINATIONS
from relisten.lm.hybrid.export import hybrid_to_ngram_lm
from relisten.lm.hybrid.induction import InducedClasses
from relisten.lm.hybrid.tagger import Tagger
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.ngram.corpus import END, START, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.perplexity import model_perplexity, predicted_ids, score_sentences
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.mixture import Mixture
from relisten.lm.transforms.selective import SelectiveAdaptation, estimate_adapted_model
from support import treebanks


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    """The training and test treebanks, and a large text that the tagger has tagged."""
    folder = treebanks.write(tmp_path_factory.mktemp("treebanks"))
    train, test = (read_treebank([folder / f"{part}.conllu"], "pt", None, None) for part in ("train", "test"))
    return train, test, Tagger(train).tag(read_corpus([folder / "large.txt"], "pt", None))


def assert_sums_to_one(model, text):
    words = np.delete(np.arange(len(model.words), dtype=np.int32), START)
    scrambled = np.append(np.random.default_rng(0).choice(words, 40), END).astype(np.int32)
    for state in score_sentences(model, np.concatenate((predicted_ids(model, text)[:40], scrambled)))[1]:
        assert np.exp(model.score(np.tile(state, (len(words), 1)), words)[0]).sum() == pytest.approx(1, abs=1e-4)


def perplexity(model, tagged):
    return model_perplexity(model, tagged.text).perplexity


def ngram_lm(text, order=2):
    return HashedTable.from_model(Smoothing()(count_ngrams(text, order)))


@pytest.mark.parametrize("form", ["joint", "factored", "pos"])
@pytest.mark.parametrize(("history", "smoothing", "own"), [(1, "witten-bell", 0), (3, "modified-kneser-ney", 5)])
def test_every_form_sums_to_one(texts, form, history, smoothing, own):
    train, test, _ = texts
    design = HybridDesign(form=form, history=history, smoothing=smoothing, own_classes=own)
    assert_sums_to_one(design.train(train), test.text)


@pytest.mark.parametrize("selection", [None, SelectiveAdaptation(), SelectiveAdaptation("paper", 1, 0.5, 0)])
@pytest.mark.parametrize("combination", COMBINATIONS)
def test_it_sums_to_one_with_a_large_text_and_mixed(texts, combination, selection):
    train, test, large = texts
    grammar = HybridDesign(own_classes=3, combination=combination).train(train, large, selection)
    assert_sums_to_one(Mixture(ngram_lm(train.text), grammar, 0.5), test.text)


def test_equation_17_by_plain_counting(texts):
    """With interpolated Witten-Bell. The word before is never ambiguous here, so its class is known."""
    train = texts[0]
    grammar = HybridDesign(form="joint", history=1, smoothing="witten-bell", own_classes=0).train(train)
    tokens = [
        (train.text.words[w], train.classes.words[c])
        for w, c in zip(train.text.tokens, train.classes.tokens, strict=True)
    ]
    events = [(*before, *after) for before, after in itertools.pairwise(tokens) if after[0] != "<s>"]

    def smoothed(seen, event, lower):
        return (seen[event] + len(seen) * lower) / (seen.total() + len(seen)) if seen else lower

    classes = Counter(tag for *_, tag in events)
    for word in ("porta", "gato", "casas"):
        expected = 0
        for tag in {tag for *_, own, tag in events if own == word}:
            after = Counter(own for before, _, _, own in events if before == "a")
            members = Counter(own for *_, own, kind in events if kind == tag)
            here = Counter(own for before, _, own, kind in events if (before, kind) == ("a", tag))
            of_class = smoothed(after, tag, smoothed(classes, tag, 1 / len(classes)))
            expected += of_class * smoothed(here, word, members[word] / members.total())
        logp = score_sentences(grammar, grammar.word_ids(["a", word, "</s>"]))[0][1]
        assert np.exp(logp) == pytest.approx(expected, rel=1e-3)


def test_agreement_helps_and_the_exported_lm_keeps_it(texts):
    train, test, _ = texts
    joint, factored, pos = (HybridDesign(form, own_classes=0).train(train) for form in ("joint", "factored", "pos"))
    assert (
        max(perplexity(joint, test), perplexity(factored, test))
        < perplexity(pos, test)
        < perplexity(ngram_lm(train.text), test)
    )
    static = HashedTable.from_model(hybrid_to_ngram_lm(joint))
    assert_sums_to_one(static, test.text)
    assert perplexity(static, test) == pytest.approx(perplexity(joint, test), rel=0.02)


def test_the_tagger_tells_a_noun_from_a_verb_and_guesses_new_words(texts):
    tagged = Tagger(texts[0]).tag(Corpus.from_tokenised(["a porta porta os zingos"]))
    assert [tagged.classes.words[tag] for tag in tagged.classes.tokens[1:-1]] == [
        "DET|Fem|Sing", "NOUN|Fem|Sing", "VERB|_|_", "DET|Masc|Plur", "NOUN|Masc|Plur",
    ]  # fmt: skip


def test_induced_classes_find_the_genders(texts):
    classes = InducedClasses(texts[2].text, 16)
    kinds = [
        set(classes.classify(words)) for words in (treebanks.NOUNS["Masc"], treebanks.NOUNS["Fem"], treebanks.VERBS)
    ]
    assert all(one.isdisjoint(other) for one, other in itertools.combinations(kinds, 2))


@pytest.mark.parametrize("smoothing", ["modified-kneser-ney", "witten-bell", "good-turing"])
def test_an_adapted_ngram_lm_sums_to_one_and_gains(texts, smoothing):
    train, test, large = texts
    small = count_ngrams(train.text, 3)
    method = Smoothing(smoothing)
    adapted = HashedTable.from_model(
        estimate_adapted_model(small, count_ngrams(large.text, 3), method, SelectiveAdaptation())
    )
    assert_sums_to_one(adapted, test.text)
    assert perplexity(adapted, test) < perplexity(HashedTable.from_model(method(small)), test)


def test_the_papers_rule_changes_only_singletons_that_the_large_text_has():
    small = count_ngrams(Corpus.from_tokenised(["a b\na b\na c\na d"]), 2)
    large = count_ngrams(Corpus.from_tokenised(["a c\n" * 9 + "a b"]), 2)
    method = Smoothing("witten-bell")

    def probabilities_after_a(estimated):
        model = HashedTable.from_model(estimated)
        logp, _ = score_sentences(model, model.word_ids("a b </s> a c </s> a d </s>".split()))
        return np.exp(logp[1::3])

    plain = probabilities_after_a(method(small))
    adapted = probabilities_after_a(
        estimate_adapted_model(small, large, method, SelectiveAdaptation("paper", 1, 0.5, 0))
    )
    assert plain == pytest.approx([2 / 7, 1 / 7, 1 / 7])
    assert adapted == pytest.approx([2 / 7, (1 + 4 * np.log(10) / np.log(20)) / 14, 1 / 7])
