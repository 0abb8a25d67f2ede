import numpy as np
import pytest

from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.context_ratio import ContextRatioModel
from support.language_models import plain_lookup, train, word_scores, zipf_text


def test_the_scores_equal_those_of_plain_lookups():
    text = zipf_text(1)
    model = train(text, 3)
    table = HashedTable.from_model(model)
    lookup = plain_lookup(model)
    sentence = [*max(text, key=len), "</s>"]
    ratios = [lookup(("<s>", *sentence[:index])[-2:], word) / lookup((), word) for index, word in enumerate(sentence)]
    expected = np.log(0.98 * np.array(ratios) + 0.02)
    assert word_scores(ContextRatioModel(table, table), sentence) == pytest.approx(expected, abs=1e-3)


def test_a_word_gains_by_a_context_that_it_had_and_its_loss_is_bounded():
    table = HashedTable.from_model(train([["reef", "the", "jib"], ["jib", "sheet"]] * 200, 2))
    ratio = ContextRatioModel(table, table)
    assert word_scores(ratio, ["reef", "the"])[1] > 1
    for word in ("the", "unheard"):
        assert word_scores(ratio, ["sheet", word])[1] == pytest.approx(np.log(0.02), abs=0.5)
