"""Bases, guesses and word lists. The speech is synthetic, so this checks the workings and measures nothing."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import relisten
from relisten.building import vocabulary
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.pronunciation.dictionary import read_dictionary
from relisten.lm.formats.tables import open_table
from support import jargon, sailing
from support.language_models import word_scores


def test_a_paragraph_adds_its_jargon_and_keeps_the_other_words(jargon_model):
    recogniser = relisten.Recogniser(jargon_model)
    assert recogniser.transcribe(jargon.CLIP).text == jargon.SPOKEN
    assert "for the key before" in recogniser.transcribe(sailing.CLIP).text
    assert relisten.Recogniser(jargon_model, rescore=False).transcribe(jargon.CLIP).text.count("grafana") == 1


@pytest.mark.parametrize("name", ["first-pass.lm.bin", "second-pass.rlm"])
def test_the_mixture_sums_to_one(jargon_model, name):
    table = open_table(jargon_model / name)
    words = np.arange(len(table.words), dtype=np.int32)
    state = table.start()[None]
    for word in table.word_ids(["look", "at", "the", "grafana", "ketch"]):
        state = table.score(state, np.array([word]))[1]
        logp = table.score(state.repeat(len(words), axis=0), words)[0]
        assert np.exp(logp, dtype=np.float64).sum() == pytest.approx(1, abs=0.005)


def test_another_model_can_be_the_base_even_in_place(tmp_path, model):
    folder = shutil.copytree(model, tmp_path / "model")
    replace(ModelFolder.open(folder), weights=Weights(word=-9)).write_manifest()
    assert relisten.build(jargon.TEXT, folder, base=folder, weight=0.4).weight == 0.4
    recogniser = relisten.Recogniser(folder)
    assert recogniser.transcribe(sailing.CLIP).text == sailing.SPOKEN
    assert "grafana dashboard" in recogniser.transcribe(jargon.CLIP).text
    assert json.loads((folder / "model.json").read_text())["weights"]["word"] == -9


def test_real_texts_get_fitting_weights(tmp_path, data):
    """A narrow text predicts itself almost alone, and is held back."""
    for text in ("en/text/dev-related.txt", "formats/nbest/atis-train.txt"):
        assert 0.15 < relisten.build(data / text, tmp_path, guess=False, order=2, first_pass="bigram").weight < 0.35


def test_every_word_is_kept_or_listed(tmp_path, caplog):
    text = tmp_path / "text"
    text.write_text("The blorf met the привет and the zzqv and the zzqv.")
    summary = relisten.build(text, tmp_path / "model", base="none")
    assert summary == relisten.BuildSummary(11, 5, ("привет",), ("zzqv", "blorf"))
    assert (tmp_path / "model/left-out.txt").read_text() == "привет\t1\n"
    assert (tmp_path / "model/guessed.txt").read_text().startswith("zzqv\tZ IY Z IY K Y UW V IY\nblorf\t")
    assert "привет" in caplog.text
    summary = relisten.build(text, tmp_path / "model", base="none", guess=False)
    assert (summary.left_out, summary.guessed) == (("zzqv", "blorf", "привет"), ())


def test_a_short_notes_words_are_guessed_before_a_books(tmp_path, monkeypatch):
    monkeypatch.setattr(vocabulary, "MAX_GUESSES", 1)
    book = tmp_path / "book"
    book.write_text("The zzqv. " * 2 + "The end. " * 50)
    note = tmp_path / "note"
    note.write_text("The blorf.")
    summary = relisten.build([book, note], tmp_path / "model", base="none")
    assert (summary.guessed, summary.left_out) == (("blorf",), ("zzqv",))


def test_listed_words_are_heard_though_the_text_lacks_them(run, tmp_path):
    words = tmp_path / "words"
    words.write_text("K8s = koober netties\nGrafana G R AE F AA N AH\nkubelet\n")
    text = tmp_path / "text"
    text.write_text("Each K8s node has a dashboard.")
    assert run("build", text, "-o", tmp_path / "model", "--words", words).status == 0
    heard = relisten.Recogniser(tmp_path / "model").transcribe(jargon.CLIP).text
    assert "grafana" in heard
    assert "k8s node" in heard
    assert read_dictionary(tmp_path / "model/lexicon.dict")["grafana"] == ["G R AE F AA N AH"]
    assert word_scores(open_table(tmp_path / "model/second-pass.rlm"), ["each", "k8s"])[1] > -4


def test_the_list_of_guesses_serves_as_a_word_list(tmp_path, jargon_model):
    summary = relisten.build(jargon.TEXT, tmp_path, base="none", words=jargon_model / "guessed.txt")
    assert summary.guessed == ()
    ours = read_dictionary(tmp_path / "lexicon.dict")
    theirs = read_dictionary(jargon_model / "lexicon.dict")
    assert ours["kubernetes"] == theirs["kubernetes"]
    with pytest.raises(relisten.InputError, match="copy it out"):
        relisten.build(jargon.TEXT, tmp_path, words=tmp_path / "guessed.txt")
