import json

import numpy as np
import pytest
import soxr

import relisten
from relisten.corpora.speech_corpus import read_speech_corpus
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN


def test_only_a_continuous_recording_depends_on_the_one_before(model):
    recogniser = relisten.Recogniser(model)
    alone, following, again = (recogniser.transcribe(CLIP, alternatives=1, continuous=c) for c in (False, True, False))
    assert alone == again != following
    assert following.text == SPOKEN
    fixed = relisten.Recogniser(model, adapt=False)
    assert [fixed.transcribe(CLIP, alternatives=1, continuous=True) for _ in range(2)] == [alone] * 2


def test_the_accurate_preset_adapts_to_a_lone_recording_and_then_forgets_it(model):
    adapting, fixed = (relisten.Recogniser(model, preset="accurate", adapt=adapt) for adapt in (True, False))
    first = adapting.transcribe(CLIP, alternatives=1)
    assert adapting.transcribe_samples(np.zeros(RATE), RATE).text == ""
    assert adapting.transcribe(CLIP, alternatives=1) == first != fixed.transcribe(CLIP, alternatives=1)


def test_a_new_voice_is_decoded_afresh(model):
    recogniser = relisten.Recogniser(model)
    other = soxr.resample(SAMPLES, RATE * 1.3, RATE)
    alone = recogniser.transcribe_samples(other, RATE, alternatives=2)
    for continuous in (False, True, True, True):
        recogniser.transcribe(CLIP, continuous=continuous)
    assert recogniser.transcribe_samples(other, RATE, alternatives=2, continuous=True) == alone


@pytest.mark.parametrize("rescore", [True, False])
def test_silence_noise_and_hotwords_do_not_upset_it(model, rescore):
    recogniser = relisten.Recogniser(model, rescore=rescore, hotwords=["tillur = tiller", "reef the jib"], boost=100)
    noise = np.random.default_rng(0).normal(0, 0.1, RATE)
    for samples in (np.zeros(RATE), SAMPLES, np.zeros(0), noise, np.zeros(RATE), SAMPLES):
        text = recogniser.transcribe_samples(samples, RATE, continuous=True).text
    assert text.startswith("reef the jib take the till")


def test_each_folder_is_a_recording_of_its_own(run, tmp_path, model):
    for name in ("a/2.flac", "a/10.flac", "b/1.flac"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(CLIP.read_bytes())
    lines = run("transcribe", tmp_path, "--model", model, "--continuous", "--format", "json").out.splitlines()
    first, second, third = (line.partition('"text"')[2] for line in lines)
    assert first == third != second
    assert [json.loads(line)["id"] for line in lines] == ["2", "10", "1"]
    fixed = run("transcribe", tmp_path / "a", "--model", model, "--continuous", "--no-adapt", "--format", "json")
    assert [line.partition('"text"')[2] for line in fixed.out.splitlines()] == [first] * 2


def test_real_speakers_are_heard_better(data, jargon_model):
    corpus = read_speech_corpus(data / "en/speech/dev")
    recogniser = relisten.Recogniser(jargon_model, preset="fast")
    said = dict(list(corpus.texts.items())[:20])
    alone, following = (
        relisten.wer(said, {name: recogniser.transcribe(corpus.audio[name], continuous=c).text for name in said}).wer
        for c in (False, True)
    )
    assert following < alone
