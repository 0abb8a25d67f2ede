"""Individual-word models, against the paper's equations computed literally, and their export and tuning."""

from dataclasses import replace
from math import log

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.evidence import WordModels
from relisten.lm.individual.export import export_with_own_triggers, export_with_triggers, fixed_triggers, topic_words
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import COMBINED, FORMS, FUNCTIONS, Parameters, with_defaults
from relisten.lm.individual.scoring import Targets, text_perplexity
from relisten.lm.individual.search import sample_evidence, search_combined, search_paper
from relisten.lm.individual.triggers import ORDERINGS
from relisten.lm.ngram.corpus import END, START
from relisten.lm.perplexity import corpus_perplexity
from relisten.lm.table.hashed import HashedTable
from support import topics
from support.language_models import assert_sums_to_one, corpus_of, plain_lookup, small_texts, spelled, train
from support.literal_models import LiteralModels

SENTENCES = [sentence for document in topics.documents(0) for sentence in document]
HELD_OUT = topics.documents(1, count=3, sentences=4)
LITERAL = LiteralModels(SENTENCES, topics.STOP_WORDS)


@pytest.fixture(scope="module")
def models():
    return WordModels(TextIndex.of(corpus_of(SENTENCES), topics.STOP_WORDS))


def model_of(models, name, sentences=SENTENCES, **given):
    parameters = with_defaults(name, **given)
    if name == COMBINED:
        return CombinedModel(models, parameters, HashedTable.from_model(train(sentences, parameters.order)))
    return PaperModel(models, parameters)


def score_documents(model, documents):
    return model.in_text(*Targets.of(model, topics.corpus(documents)))


@pytest.mark.parametrize("name", FORMS)
@settings(max_examples=25)
@given(
    text=small_texts,
    other=st.lists(st.lists(st.sampled_from("abcdez"), min_size=1, max_size=9), min_size=1, max_size=3),
    chosen=st.fixed_dictionaries(
        {
            "order": st.integers(1, 9),
            "cache": st.integers(1, 20),
            "word_models": st.integers(1, 4),
            "weight": st.floats(0.001, 1),
            "decay": st.floats(0.5, 50),
            "function": st.sampled_from(list(FUNCTIONS)),
            "ordering": st.sampled_from(ORDERINGS),
        }
    ),
)
def test_each_model_equals_the_literal_one(name, text, other, chosen):
    text = text + text[:3]  # the repeats give long contexts a weight
    parameters = Parameters(name, **chosen)
    model = PaperModel(WordModels(TextIndex.of(corpus_of(text), ["a"])), parameters)
    documents = [other, text[:3]]
    expected = list(LiteralModels(text, ["a"]).probabilities(documents, parameters))
    np.testing.assert_allclose(score_documents(model, documents), expected, rtol=1e-9)


@pytest.mark.parametrize(("function", "ordering"), list(zip(FUNCTIONS, ORDERINGS * 5, strict=False)))
def test_each_function_and_ordering_equals_the_literal_one(models, function, ordering):
    model = model_of(models, "posterior-weighted", function=function, ordering=ordering, word_models=3, order=9)
    np.testing.assert_allclose(
        score_documents(model, HELD_OUT), list(LITERAL.probabilities(HELD_OUT, model.parameters)), 1e-9
    )


def test_without_triggers_a_model_is_the_weighted_average_lm(models):
    table = HashedTable.from_model(train(SENTENCES, 4, "weighted-average"))
    text = topics.corpus(HELD_OUT)
    ours = text_perplexity(model_of(models, "linear", order=4, cache=1), text)
    theirs = corpus_perplexity(table, text)
    assert (ours.perplexity, ours.tokens) == (pytest.approx(theirs.perplexity, 1e-6), theirs.tokens)


@pytest.mark.parametrize("name", [COMBINED, *(name for name, form in FORMS.items() if not form.posterior)])
def test_an_a_priori_model_sums_to_one_and_sees_only_the_past(models, name):
    model = model_of(models, name)
    targets = Targets.of(model, topics.corpus(HELD_OUT))
    every_word = np.delete(np.arange(len(model.words), dtype=np.int32), START)
    for row in range(0, len(targets.words), 7):
        here = targets.at(np.full(len(every_word), row, np.int32))._replace(words=every_word)
        assert model.in_text(*here).sum() == pytest.approx(1, abs=1e-5)
        changed = targets.running._replace(word=np.append(targets.words[:row], np.roll(targets.words[row:], 5)))
        np.testing.assert_array_equal(model.in_text(*here._replace(running=changed)), model.in_text(*here))


def test_a_document_gives_the_next_no_triggers(models):
    model = model_of(models, COMBINED)
    apart = np.concatenate([score_documents(model, [document]) for document in HELD_OUT])
    np.testing.assert_allclose(score_documents(model, HELD_OUT), apart, 1e-5)


def test_the_combined_model_scales_by_how_often_words_share_a_sentence(models):
    """Its n-gram LM has more words than the index, as on a base."""
    model = model_of(models, COMBINED, [*SENTENCES, ["extra"]], order=3, weight=0.7, decay=2.0)
    table = plain_lookup(train([*SENTENCES, ["extra"]], 3))
    global_counts = LITERAL.global_counts

    def scaled(word, triggers):
        value = table(("the", "pb"), word)
        for trigger, distance in triggers:
            own = LITERAL.word_model(trigger)
            ratio = (own[word,] + 0.3) / (own[()] * global_counts[word,] / global_counts[()] + 0.3)
            value *= 1 if word == trigger else ratio ** (0.7 / (1 + distance / 2))
        return value

    target = Targets.of(model, topics.corpus([[["pa", "the", "pb", "pc", "qa"]]])).at(slice(3, 4))
    past = [("pb", 1), ("pa", 3)]
    total = sum(scaled(word, past) for word in model.words if word != "<s>")
    assert model.scaled(*target) == pytest.approx([scaled("pc", past) / total], 1e-5)
    expected = 1.0
    for trigger, distance in [*past, ("qa", 1)]:
        own = LITERAL.word_model(trigger)
        for history, power in (((), 0.8), (("pb",), 0.5)):
            ratio = (own[*history, "pc"] + 0.3) / (
                own[history] * global_counts[*history, "pc"] / global_counts[history] + 0.3
            )
            expected *= ratio ** (power * 0.7 / (1 + distance / 2))
    assert np.exp(model.log_gains(*target)) == pytest.approx([expected], 1e-5)


def test_in_speech_a_rare_word_gains_from_an_earlier_occurrence_only():
    text = [*SENTENCES * 3, ["rare"]]
    model = model_of(WordModels(TextIndex.of(corpus_of(text), topics.STOP_WORDS)), COMBINED, text, order=1)

    def score_word(sentence, row):
        return np.exp(model.log_gains(*Targets.of(model, topics.corpus([[sentence.split()]])))[row])

    alone = score_word("of of of rare", 3)
    assert score_word("rare of of rare", 3) == pytest.approx(alone * len(model.index.ranks) / 1000)
    assert score_word("rare of of rare", 0) == score_word("of of rare rare", 3) == alone


@pytest.mark.parametrize("name", ["linear", "weighted-exponential-frequency", "posterior-weighted", COMBINED])
def test_the_search_improves_on_its_start_and_keeps_what_is_fixed(models, name):
    start = model_of(
        models, name, order=2, weight=1e-6 if name == COMBINED else 0.99, decay=0.5, function="T", word_models=4
    )
    text = topics.corpus(HELD_OUT)
    before = text_perplexity(start, text).perplexity
    if name == COMBINED:
        best = search_combined(models, start.parameters, start.table, text, ["decay"])
    else:
        best = search_paper(models, start.parameters, sample_evidence(models, start.parameters, text), ["decay"])
    start.parameters = best
    assert text_perplexity(start, text).perplexity < before
    assert best.decay == 0.5


def test_the_index_gives_its_text_back(models):
    assert models.index.corpus().tokens.tolist() == corpus_of(SENTENCES).tokens.tolist()


@pytest.mark.parametrize("name", FORMS)
def test_an_exported_lm_lists_the_models_own_probabilities(models, name):
    model = model_of(models, name, order=3, decay=2.0)
    trigger_words = ["pa", "qb"]
    ids = model.word_ids(tuple(trigger_words))
    distance = int(fixed_triggers(ids, model.parameters, 1).distance[0, 0])

    def own_words(history, word):
        return LITERAL.triggers([], list(history), len(history), word, model.parameters)

    def fixed_words(history, word):
        return [(trigger, distance) for trigger in trigger_words if not (FORMS[name].posterior and trigger == word)]

    for table, triggers in (
        (export_with_own_triggers(model, 3), own_words),
        (export_with_triggers(model, ids, 3), fixed_words),
    ):
        assert_sums_to_one(table)
        for (*history, word), logp in list(spelled(table, table.logp).items())[len(table.words) :: 23]:
            literal = LITERAL.probability(tuple(history), word, triggers(history, word), model.parameters)
            assert logp == pytest.approx(log(literal), abs=0.05 if FORMS[name].posterior else 1e-5)


def test_the_combined_models_exported_lm_is_the_scaled_one(models):
    model = model_of(models, COMBINED, order=3)
    ids = topic_words(models.index, topics.corpus(HELD_OUT[:1]), 4)
    assert {model.words[word][0] for word in ids} == {"p"}
    triggers = fixed_triggers(ids, model.parameters, 1)
    scales = dict(zip(model.words, np.exp(model.log_factors(triggers.word, model.exponents(triggers))[0]), strict=True))
    plain = plain_lookup(train(SENTENCES, 3))
    table = plain_lookup(export_with_triggers(model, ids, 3))
    for history in [(), ("<s>",), ("the", "of"), ("pa", "qa")]:
        total = sum(plain(history, word) * scale for word, scale in scales.items())
        for word in model.words[END:]:
            assert table(history, word) == pytest.approx(plain(history, word) * scales[word] / total, 1e-4)


def test_far_triggers_of_a_linear_model_do_not_vanish(models):
    model = model_of(models, "linear-weighted-exponential", decay=0.1)
    near, far = (score_documents(model, [[["pa", *["the"] * gap, "pb"]]])[-2] for gap in (8, 300))
    model.parameters = replace(model.parameters, cache=1)
    assert near == pytest.approx(far) != score_documents(model, [[["pa", *["the"] * 8, "pb"]]])[-2]
