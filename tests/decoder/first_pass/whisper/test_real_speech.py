"""The real whisper-tiny on real speech."""

import tarfile

import numpy as np
import pytest

import relisten
from relisten.acoustic.audio import read_audio
from relisten.acoustic.neural.segmenting import classified_frames
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.decoder.first_pass.whisper import window_decoder
from support import jargon
from support.engines import WHISPER, open_recogniser

RATE = 16_000
SENTENCE = "Mr. Quilter is the apostle of the middle classes and we are glad to welcome his gospel."


def samples_of(path):
    return np.concatenate(list(read_audio(path, RATE)))


def plain_words(text):
    return text.lower().replace(",", "").replace(".", "").replace('"', "").split()


@pytest.fixture(scope="module")
def tiny():
    return open_recogniser(WHISPER)


@pytest.fixture(scope="module")
def sentence(data):
    return samples_of(data / "en/speech/dev/1272/128104/1272-128104-0000.flac")


def test_a_sentence_is_written_with_capitals_and_punctuation(tiny, sentence):
    transcript = tiny.transcribe_samples(sentence, RATE)
    assert transcript.text.replace(",", "") == SENTENCE
    assert np.median([word.confidence for word in transcript.words]) > 0.9


def test_word_times_agree_with_pocketsphinx_across_a_dropped_silence(tiny, sentence):
    silence = np.zeros(20 * RATE, np.float32)
    words = tiny.transcribe_samples(np.concatenate((silence, sentence, silence, sentence)), RATE).words
    assert plain_words(" ".join(word.text for word in words)) == 2 * plain_words(SENTENCE)
    by_sphinx = {word.text: word for word in relisten.Recogniser().transcribe_samples(sentence, RATE).words}
    for text in ("middle", "classes", "welcome"):
        middles = [(word.start + word.end) / 2 for word in words if plain_words(word.text) == [text]]
        expected = (by_sphinx[text].start + by_sphinx[text].end) / 2 + np.array([20, 40 + len(sentence) / RATE])
        assert middles == pytest.approx(expected, abs=0.2)


def test_the_fields_text_mends_its_names(tiny, data, tmp_path):
    with tarfile.open(data / "fields/game/text.tar.xz") as archive:
        manual = next(member for member in archive if member.name.endswith("manual.txt"))
        (tmp_path / "manual.txt").write_bytes(archive.extractfile(manual).read())
    relisten.build(tmp_path / "manual.txt", tmp_path / "model", engine=WHISPER)
    clip = data / "fields/game/dev/starbase-106.ogg"
    assert "Ur-Quan" not in tiny.transcribe(clip).text
    assert "Ur-Quan" in relisten.Recogniser(tmp_path / "model").transcribe(clip).text


def test_a_given_pronunciation_and_a_negative_weight_are_obeyed(tiny, sentence):
    assert "Mr. Xyq is" in tiny.transcribe_samples(sentence, RATE, hotwords={"Xyq": "quilter"}).text
    assert "apostle" not in tiny.transcribe_samples(sentence, RATE, hotwords={"apostle": -10}).text.lower().split()


def test_a_short_clip_is_not_said_twice(tiny):
    assert tiny.transcribe(jargon.CLIP).text.count("dashboard") == 1


def test_speech_after_an_early_end_is_recovered(tiny, sentence, monkeypatch):
    search = window_decoder.beam_search
    calls = []

    def end_the_first_search_early(predictor, start, end_token, beam, most_tokens):
        calls.append(start)
        return search(predictor, start, end_token, beam, 9 if len(calls) == 1 else most_tokens)

    monkeypatch.setattr(window_decoder, "beam_search", end_the_first_search_early)
    assert plain_words(tiny.transcribe_samples(sentence, RATE).text)[-4:] == plain_words(SENTENCE)[-4:]
    assert len(calls) > 1


@pytest.mark.parametrize("ends_early", [False, True])
def test_a_window_goes_on_from_its_known_words(tiny, sentence, monkeypatch, ends_early):
    known = tiny.transcribe_samples(sentence, RATE).words[:5]
    search = window_decoder.beam_search
    searches = []

    def counted_search(predictor, start, end_token, beam, most_tokens):
        searches.append(start)
        return search(predictor, start, end_token, beam, 1 if ends_early and len(searches) == 1 else most_tokens)

    monkeypatch.setattr(window_decoder, "beam_search", counted_search)
    is_speech = np.array([frame.is_speech for frame in classified_frames([sentence])])
    draft = tiny._pipeline.engine._decoder.decode_after(known, sentence, is_speech)
    assert plain_words(" ".join(draft.words)) == plain_words(SENTENCE)
    assert draft.spans[5][0] == pytest.approx(known[-1].end, abs=0.2)
    assert all(candidate.edit.first >= 5 for candidate in draft.candidates)
    assert len(searches) == 1 + ends_early


def test_music_and_noise_give_no_words_even_past_the_vad(tiny, data):
    clips = sorted((data / "fields/no-speech/dev").iterdir())
    assert [tiny.transcribe(clip).text for clip in clips] == [""] * 6
    storm = samples_of(data / "fields/no-speech/dev/storm.flac")[: 100 * FRAME_SAMPLES]
    assert tiny._pipeline.engine._decoder.decode(storm, np.ones(100, bool)).words == []
