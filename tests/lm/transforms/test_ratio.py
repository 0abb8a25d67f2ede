import numpy as np
import pytest

from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.ratio import GENERAL_OOV_LOG_PROBABILITY, RatioModel
from support.language_models import plain_lookup, train, zipf_text


def scores_along(model, words):
    state = model.start()[None]
    scores = []
    for word in model.word_ids(words):
        score, state = model.score(state, np.array([word], np.int32))
        scores.append(float(score[0]))
    return scores


def test_the_ratio_equals_that_of_plain_lookups():
    text = zipf_text(1)
    field = train(text, 3)
    general = train(zipf_text(2, vocabulary=100), 2)
    ratio = RatioModel(HashedTable.from_model(field), HashedTable.from_model(general))

    def smoothed(model):
        lookup = plain_lookup(model)

        def log_probability(history, word):
            known = tuple(one if one in model.words else "<unk>" for one in history)[1 - model.order :]
            return np.log(0.8 * lookup(known, word) + 0.2 * lookup((), word))

        return log_probability

    in_field = smoothed(field)
    in_general = smoothed(general)
    for sentence in text[:20]:
        expected = []
        for position, word in enumerate(sentence):
            history = ("<s>", *sentence[:position])
            base = in_general(history, word) if word in general.words else GENERAL_OOV_LOG_PROBABILITY
            expected.append(max(in_field(history, word) - base, -3))
        assert scores_along(ratio, sentence) == pytest.approx(expected, abs=1e-3)
    assert scores_along(ratio, ["unheard", "</s>"]) == [0, 0]


def test_an_unmixed_models_words_never_score_under_those_that_it_lacks():
    general = HashedTable.from_model(train(zipf_text(2), 2))
    known, lacked = general.words[3:5]
    field = HashedTable.from_model(train([["jib"] * 50] * 50 + [[known]], 2))
    known_score, lacked_score = scores_along(RatioModel(field, general), ["jib", known, lacked])[1:]
    assert known_score >= lacked_score == 0
