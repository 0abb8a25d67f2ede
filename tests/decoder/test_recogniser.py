import numpy as np
import pytest
import soundfile
import soxr

import relisten
from relisten import InputError
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.sphinx import presets
from relisten.lm.formats.kenlm_binary import KenLMTable
from support.outside import import_kenlm
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN, TEXT


@pytest.mark.parametrize("preset", ["fast", "balanced", "accurate"])
def test_every_preset_hears_the_clip(model, preset):
    assert relisten.Recogniser(model, preset=preset).transcribe(CLIP).text == SPOKEN


def test_another_rate_and_stereo_give_the_same_words(tmp_path, recogniser):
    stereo = np.tile(soxr.resample(SAMPLES, RATE, 44_100)[:, None], 2)
    soundfile.write(tmp_path / "a é.wav", stereo, 44_100, "PCM_24")
    assert recogniser.transcribe(tmp_path / "a é.wav").text == SPOKEN
    assert recogniser.transcribe_samples(stereo, 44_100).text == SPOKEN


@pytest.mark.parametrize("samples", [np.zeros(0), np.zeros(RATE), np.full(RATE, 0.3), SAMPLES[8000:8100]], ids=len)
def test_silence_and_next_to_nothing_give_an_empty_transcript(tmp_path, recogniser, samples):
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    assert recogniser.transcribe(tmp_path / "a.wav") == relisten.Transcript((), len(samples) / RATE)


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_a_long_recording_keeps_its_own_clock(recogniser, noise):
    turn = np.concatenate((SAMPLES, np.zeros(9 * RATE - len(SAMPLES))))
    samples = np.tile(turn, 5) + np.random.default_rng(0).normal(0, noise, 45 * RATE)
    transcript = recogniser.transcribe_samples(samples, RATE, alternatives=3)
    assert relisten.wer({"a": " ".join([SPOKEN] * 5)}, {"a": transcript.text}).wer < 0.05
    starts = [word.start for word in transcript.words if word.text == "tiller"]
    assert np.diff(starts) == pytest.approx([9] * 4, abs=0.05)
    assert len({transcript.text, *(other.text for other in transcript.alternatives)}) == 4


def test_alternatives_leave_the_best_as_it_is(recogniser):
    transcript = recogniser.transcribe(CLIP, alternatives=5)
    assert transcript.words == recogniser.transcribe(CLIP).words
    assert SPOKEN.replace("quay", "key") in [other.text for other in transcript.alternatives]
    scores = [0, *(other.score for other in transcript.alternatives)]
    assert scores == sorted(scores, reverse=True)


def test_a_word_that_is_cut_off_is_doubtful(recogniser):
    tiller = recogniser.transcribe(CLIP).words[5]
    last = recogniser.transcribe_samples(SAMPLES[: int((tiller.end - 0.12) * RATE)], RATE).words[-1]
    assert last.confidence < 0.7 < tiller.confidence


def test_very_quiet_audio_is_still_heard(recogniser):
    assert recogniser.transcribe_samples(SAMPLES / 2000, RATE).text == SPOKEN


def test_real_speech_gives_the_same_transcripts_in_any_order(tmp_path, data):
    relisten.build(data / "en/text/dev-related.txt", tmp_path)
    corpus = read_speech_corpus(data / "en/speech/dev")
    names = list(corpus.audio)[::16]
    runs = []
    for order in (names, names[::-1]):
        recogniser = relisten.Recogniser(tmp_path)
        runs.append({name: recogniser.transcribe(corpus.audio[name], alternatives=3) for name in order})
    assert runs[0] == runs[1]
    said = {name: corpus.texts[name] for name in names}
    assert relisten.wer(said, {name: runs[0][name].text for name in names}).wer < 0.4


def test_wrong_arguments_are_explained(model):
    with pytest.raises(InputError, match="choose from: fast"):
        relisten.Recogniser(model, preset="quick")
    with pytest.raises(InputError, match="pass 2"):
        relisten.Recogniser(model, rescore=False).transcribe(CLIP, alternatives=1)


@pytest.mark.parametrize("grammar", ["unigram", "word-pair", "bigram"])
def test_every_first_pass_feeds_the_second(run, tmp_path, model, grammar):
    assert run("build", TEXT, "-o", tmp_path / "model", "--first-pass", grammar, "--base", "none").status == 0
    assert (tmp_path / "model/first-pass.lm.bin").stat().st_size < (model / "first-pass.lm.bin").stat().st_size
    assert relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text == SPOKEN


def test_a_strict_word_pair_pass_hears_only_the_pairs_of_its_text(tmp_path):
    missing = tmp_path / "missing.txt"
    missing.write_text("Go and steer. Take the tiller and go to the quay before dark.")
    for texts in ([TEXT], [TEXT, missing]):
        relisten.build(texts, tmp_path / "model", first_pass="word-pair", floor=0, base="none")
        assert (relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text == SPOKEN) == (missing in texts)


def test_another_table_can_serve_pass_2(run, tmp_path, model):
    """A trigram cannot tell the clip's key from its quay."""
    for order in (3, 5):
        table = tmp_path / "table.arpa"
        relisten.train_lm(TEXT, table, order=order)
        assert (run("transcribe", CLIP, "--model", model, "--lm", table).out == f"{SPOKEN}\n") == (order == 5)
    assert run("transcribe", CLIP, "--lm", table).out != run("transcribe", CLIP).out
    text = tmp_path / "text"
    text.write_text(SPOKEN.upper())
    relisten.train_lm(text, table, language=None)
    folded = run("transcribe", CLIP, "--model", model, "--lm", table)
    assert "are taken in lower case" in folded.err
    assert folded.out == f"{SPOKEN}\n"
    text.write_text("zzxq qqzx")
    relisten.train_lm(text, table, language=None)
    assert "none of the recogniser's words" in run("transcribe", CLIP, "--model", model, "--lm", table).err


def test_kenlm_searches_a_lattice_as_our_table_does(tmp_path, model, recogniser, monkeypatch):
    """The `kenlm` package cannot write a binary, but reads ARPA through the same calls."""
    import_kenlm()
    relisten.convert_lm(model, tmp_path / "table.arpa")
    monkeypatch.setattr("relisten.decoder.second_pass.lm_search.open_table", KenLMTable)
    theirs = relisten.Recogniser(model, lm=tmp_path / "table.arpa").transcribe(CLIP, alternatives=3)
    ours = recogniser.transcribe(CLIP, alternatives=3)
    assert theirs.words == ours.words
    assert [one.score for one in theirs.alternatives] == pytest.approx(
        [one.score for one in ours.alternatives], abs=0.01
    )


def test_a_search_that_loses_every_path_is_repeated_with_wider_beams(model, monkeypatch):
    monkeypatch.setitem(
        presets._BEFORE_RESCORING, "fast", {"beam": 1e-3, "wbeam": 0.9, "lpbeam": 0.9, "fwdflat": False}
    )
    recogniser = relisten.Recogniser(model, preset="fast")
    assert recogniser.transcribe(CLIP).text == SPOKEN
    assert recogniser._pipeline.engine.decoder.lost
