"""The search through the language model seam, and the gains of hotwords in it."""

from types import SimpleNamespace

import numpy as np
import pytest

from relisten.decoder.first_pass.ctc.hotwords import HotwordGains, HotwordModel
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.search import CtcSearch
from relisten.decoder.first_pass.ctc.vocabulary import CtcVocabulary, table_without_words
from relisten.decoder.lattice.paths import best_text
from relisten.decoder.lattice.weights import Weights
from relisten.lexicon.terms.term_lists import read_terms
from relisten.lm.formats.tables import open_table
from support.scripted_ctc import LABELS, scripted_scores


def test_any_model_gives_the_search_what_its_table_would(model):
    table = open_table(model / "second-pass.rlm")
    stand_in = SimpleNamespace(word_ids=table.word_ids, start=table.start, score=table.score)
    weights = Weights(language=0.8, word=1.0, sentence_break=None, unknown=-2.0)
    lattices = []
    for scorer in (table, stand_in):
        search = CtcSearch(CtcVocabulary(table, Labels.of(LABELS, len(LABELS)), model=scorer), weights)
        search.feed(scripted_scores("reef[ _]the [gj]ib t[ao]ke the til[_l]er"))
        lattices.append(search.lattice(with_lm_scores=True))
    assert best_text(lattices[1], weights) == "reef the jib take the tiller"
    np.testing.assert_array_equal(*(lattice.scores(weights) for lattice in lattices))


def test_only_a_whole_phrase_keeps_its_gain():
    gains = HotwordGains(read_terms({"new relic": 1.0, "new relic one": 2.0, "one": -1.0}, "en"), 1.0, None)
    model = HotwordModel(table_without_words(), gains, 0.0)

    def score(text):
        total = 0.0
        state = model.start()[None]
        for word in model.word_ids(text.split()):
            logp, state = model.score(state, np.array([word]))
            total += logp[0]
        return total

    assert score("a new") > 0
    assert score("a new car") == score("a new </s>") == 0
    assert score("new new relic </s>") == pytest.approx(gains.whole["new", "relic"])
    assert score("new relic one </s>") == pytest.approx(sum(gains.whole.values()))
    assert gains.whole["one",] < 0 < gains.whole["new", "relic"]
