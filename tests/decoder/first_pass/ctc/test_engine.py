"""The CTC engine as a user meets it, with a cased network that always writes the same."""

import numpy as np
import pytest
import soundfile

import relisten
from relisten.decoder.model.folder import ModelFolder
from support.sailing import CLIP, RATE, SAMPLES, TEXT
from support.scripted_ctc import write_export

# The network's best guesses are "gib" and "tiler".
SCRIPT = 'Reef the [gj]ib, take the "Til[_l]er".'


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELISTEN_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield write_export(tmp_path_factory.mktemp("network"), SCRIPT)


def test_alone_it_gives_its_best_labels_and_alternatives(network):
    transcript = relisten.Recogniser(engine=network).transcribe(CLIP, alternatives=2)
    assert transcript.text == 'Reef the gib, take the "Tiler".'
    expected = {'Reef the jib, take the "Tiler".', 'Reef the gib, take the "Tiller".'}
    assert {alternative.text for alternative in transcript.alternatives} == expected


@pytest.mark.parametrize("first_pass", ["trigram", "word-pair", "unigram"])
def test_the_text_mends_words_and_keeps_capitals_and_punctuation(tmp_path, network, first_pass):
    relisten.build(TEXT, tmp_path, engine=network, base="none", first_pass=first_pass)
    grammar = ModelFolder.open(tmp_path).ctc_first_pass
    assert (grammar is None) == (first_pass == "trigram")
    for rescore in (True, False):
        recogniser = relisten.Recogniser(tmp_path, rescore=rescore)
        assert recogniser.transcribe(CLIP).text == 'Reef the jib, take the "Tiller".'


def test_hotwords_change_between_calls(network, model):
    alone = relisten.Recogniser(engine=network)
    assert alone.transcribe(CLIP, hotwords=["the jib"]).text == 'Reef the jib, take the "Tiler".'
    assert alone.transcribe(CLIP, hotwords=["a jib", "tiller"]).text == 'Reef the gib, take the "Tiller".'
    assert alone.transcribe(CLIP, hotwords={"tiller": 0.001}).text == 'Reef the gib, take the "Tiler".'
    with_text = relisten.Recogniser(model, engine=network)
    assert "gib," in with_text.transcribe(CLIP, hotwords={"jib": -2.0}).text
    assert "gib," in with_text.transcribe(CLIP, hotwords={"the gib take": 20.0}).text
    assert "jib," in with_text.transcribe(CLIP).text


def test_a_term_is_printed_for_what_it_sounds_like(network):
    recogniser = relisten.Recogniser(engine=network, hotwords={"genoa": "the jib"})
    assert recogniser.transcribe(CLIP).text == 'Reef genoa, take the "Tiler".'


def test_silence_gives_no_words(network):
    assert relisten.Recogniser(engine=network).transcribe_samples(np.zeros(3 * RATE, np.float32), RATE).text == ""


@pytest.mark.usefixtures("network")
def test_tuning_stores_the_engines_own_weights(tmp_path):
    doubtful = write_export(tmp_path / "network", "reef the [gabj]ib")
    relisten.build(TEXT, tmp_path / "model", engine=doubtful, base="none")
    (tmp_path / "speech").mkdir()
    soundfile.write(tmp_path / "speech/a.wav", SAMPLES, RATE)
    (tmp_path / "speech/transcripts.tsv").write_text("a\treef the gib\n")
    assert relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text == "reef the jib"
    tuning = relisten.tune(tmp_path / "speech", tmp_path / "model")
    assert tuning.before > tuning.after == 0
    assert relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text == "reef the gib"
