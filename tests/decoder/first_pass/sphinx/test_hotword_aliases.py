"""The speech is synthetic, so this checks the workings and measures nothing."""

import math
from dataclasses import replace

import numpy as np
import pocketsphinx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import relisten
from relisten.decoder.first_pass.sphinx.hotword_aliases import prepare_hotwords
from relisten.decoder.lattice.compounds import split_arcs
from relisten.lexicon.terms.term_lists import read_terms
from relisten.lm.table.hashed import HashedTable
from relisten.lm.transforms.boosted import BoostedModel
from relisten.lm.transforms.phrase_gains import PenalisedModel
from support import jargon, sailing
from support.language_models import train, word_scores, zipf_text
from support.lattices import every_path, random_lattice, spelled

TERMS = ["Grafana dashboard", "kubelet", "Kubernetes", "zeppelin"]


def test_new_words_are_heard_with_no_build(run, tmp_path):
    path = tmp_path / "hot.txt"
    path.write_text("\n".join(TERMS))
    assert {"grafana", "kubelet", "kubernetes"} < set(run("transcribe", jargon.CLIP, "--hotwords", path).out.split())
    assert "grafana dashboard" in run("transcribe", jargon.CLIP, "--hotwords", path, "--no-rescore").out


def test_a_known_word_gains_by_its_boost():
    heard = [relisten.Recogniser(lm="stock", hotwords=["quay"], boost=boost) for boost in (0.01, 100)]
    assert ["quay" in one.transcribe(sailing.CLIP).text for one in heard] == [False, True]


def test_each_term_gains_by_its_own_weight():
    recogniser = relisten.Recogniser(lm="stock")
    calls = ({"quay": 0.01, "zeppelin": 100}, {"quay": 100, "zeppelin": 0.01, "jib": -1})
    assert ["quay" in recogniser.transcribe(sailing.CLIP, hotwords=terms).text for terms in calls] == [False, True]


@pytest.mark.parametrize("length", [1, 2])
def test_a_negative_weight_suppresses_a_word_or_a_phrase(model, length, caplog):
    term = " ".join(sailing.SPOKEN.split()[1 : 1 + length])
    recogniser = relisten.Recogniser(model)
    assert f" {term} " not in recogniser.transcribe(sailing.CLIP, hotwords={term: -100}).text
    assert recogniser.transcribe(sailing.CLIP).text == sailing.SPOKEN
    relisten.Recogniser(model, hotwords={term: -100}, rescore=False)
    assert ("only pass 2 can suppress" in caplog.text) == (length > 1)


def test_a_suppressed_phrase_loses_its_penalty_at_its_last_word():
    table = HashedTable.from_model(train(zipf_text(0), 3))
    words = ["w1", "w1", "w2", "w2", "new"]
    penalised = word_scores(PenalisedModel(table, {("w1", "w2"): 5, ("w2",): 1, ("new",): 9}), words)
    losses = [plain - score for plain, score in zip(word_scores(table, words), penalised, strict=True)]
    assert losses[:5] == pytest.approx([0, 0, 6, 1, 0], abs=1e-5)


def test_decoys_and_empty_lists_change_nothing(model, caplog):
    for terms in (TERMS, [], ["привет"]):
        assert relisten.Recogniser(model, hotwords=terms).transcribe(sailing.CLIP).text == sailing.SPOKEN
    assert "never recognised: привет" in caplog.text


def test_a_phrase_scores_the_extra_and_leaves_its_words_in_the_history():
    table = HashedTable.from_model(train(zipf_text(0), 4))
    boosted = BoostedModel(table, {"*0": ["new", "w1", "w0"], "*1": ["w9"]}, extra=1e-4)
    plain = word_scores(table, ["w0", "new", "w1", "w0", "w0", "w9", "w0"])
    extra = math.log(1e-4)
    expected = [plain[0], extra, plain[4], extra, plain[6]]
    assert word_scores(boosted, ["w0", "*0", "w0", "*1", "w0"]) == pytest.approx(expected)


@pytest.fixture(scope="module")
def hotwords():
    return prepare_hotwords(read_terms(["a b c", "d"], "en"), None, 1)


@given(st.integers(0, 10**6))
def test_spelling_aliases_out_keeps_every_path_and_its_score(hotwords, seed):
    lattice = replace(random_lattice(seed), words=("*0", "b", "c", "*1", "d"))
    lattice = replace(lattice, language=lattice.acoustic / 7)

    def listed(one):
        texts = ((" ".join(spelled(one, path)), path) for path in every_path(one))
        return sorted(
            (text.replace("*0", "a b c").replace("*1", "d"), np.round((one.acoustic + one.language)[path].sum(), 6))
            for text, path in texts
        )

    assert listed(split_arcs(lattice, hotwords.split)) == listed(lattice)


def test_pocketsphinx_gives_an_added_word_its_weight_over_the_vocabulary(model):
    logs = pocketsphinx.LogMath()
    path = model / "first-pass.lm.bin"
    grammar = pocketsphinx.NGramModel(pocketsphinx.Config(lw=1, wip=1), logs, str(path))
    grammar.add_word("*0", 0.01 * np.fromfile(path, "<u4", 1, offset=20)[0])
    assert logs.exp(grammar.prob(["*0"])) == pytest.approx(0.01, rel=0.02)
