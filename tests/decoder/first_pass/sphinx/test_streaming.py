from itertools import pairwise

import numpy as np
import pytest
import soxr

import relisten
from relisten.acoustic.audio import read_audio
from relisten.corpora.speech_corpus import read_speech_corpus
from relisten.decoder.first_pass.sphinx import streaming as live
from relisten.decoder.second_pass.rescoring import SecondPass
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN

TURN = np.pad(SAMPLES, (RATE, 7 * RATE - len(SAMPLES)))


def finals(lines):
    return [line for line in lines if line.final]


def errors(lines, said):
    return relisten.wer({"a": said}, {"a": " ".join(line.text for line in finals(lines))}).errors


def test_partial_lines_grow_and_a_pause_settles_them(recogniser):
    given = []
    chunks = (given.append(chunk) or chunk for chunk in np.split(np.tile(TURN, 2), 160))
    lines, lags = zip(*((line, len(given) / 10 - line.end) for line in recogniser.stream(chunks, RATE)), strict=True)
    first, second = finals(lines)
    assert first.text == second.text == SPOKEN
    assert lines[0].end < first.words[2].end
    assert 8 < lines.index(first) < len(lines) - 8
    assert max(lags) <= 0.11  # in audio: no line waits for what comes after it
    assert first.end < first.words[-1].end + 0.6
    expected = [word.start + turn for turn in (1, 9) for word in recogniser.transcribe(CLIP).words]
    assert [word.start for word in first.words + second.words] == pytest.approx(expected, abs=0.1)


def test_the_chunks_do_not_matter_nor_does_an_abandoned_stream(recogniser):
    stereo = (np.tile(soxr.resample(SAMPLES, RATE, 48_000)[:, None], 2) * 32767).astype(np.int16)
    whole = list(recogniser.stream([stereo], 48_000))
    data = stereo.tobytes()
    assert whole[-1].text == SPOKEN
    abandoned = recogniser.stream([SAMPLES], RATE)
    next(abandoned)
    assert (
        list(recogniser.stream((data[at : at + 1001] for at in range(0, len(data), 1001)), 48_000, channels=2)) == whole
    )
    with pytest.raises(relisten.InputError, match="another"):
        next(abandoned)
    abandoned = recogniser.stream([SAMPLES], RATE)
    next(abandoned)
    assert recogniser.transcribe(CLIP).text == SPOKEN


def test_unbroken_speech_is_cut_between_words(recogniser, monkeypatch):
    monkeypatch.setattr(live, "_LONGEST_LINE_S", 2.0)
    lines = finals(recogniser.stream([SAMPLES], RATE))
    assert len(lines) >= 3
    assert max(line.end - line.start for line in lines) <= 2.1
    assert errors(lines, SPOKEN) <= 1  # the history that tells the quay from the key is cut too
    assert all(one.end <= other.start for one, other in pairwise(word for line in lines for word in line.words))


@pytest.mark.parametrize("level", [0, 1e-2])
def test_silence_and_steady_noise_give_nothing(recogniser, level):
    assert not list(recogniser.stream([np.random.default_rng(0).normal(0, level, 20 * RATE), np.zeros(0)], RATE))


def test_the_topic_carries_from_line_to_line(recogniser, monkeypatch):
    decide = SecondPass.decide
    contexts = []

    def spy(self, *arguments):
        contexts.append(" ".join(word.text for word in self.history if word))
        return decide(self, *arguments)

    monkeypatch.setattr(SecondPass, "decide", spy)
    list(recogniser.stream([TURN, TURN], RATE))
    assert contexts[-2:] == ["", SPOKEN]


def test_hotwords_show_as_words_with_no_pass_2(model):
    lines = list(relisten.Recogniser(model, rescore=False, hotwords=["reef the jib"], boost=100).stream([TURN], RATE))
    assert lines[-1].text.startswith("reef the jib take")
    assert not any("*" in line.text for line in lines)


def test_real_speech_is_heard_about_as_well_as_from_files(data, jargon_model):
    corpus = read_speech_corpus(data / "en/speech/dev")
    recogniser = relisten.Recogniser(jargon_model)
    said = dict(list(corpus.texts.items())[:3])
    cut = relisten.wer(said, {name: recogniser.transcribe(corpus.audio[name]).text for name in said})
    lines = list(recogniser.stream((block for name in said for block in read_audio(corpus.audio[name], RATE)), RATE))
    assert errors(lines, " ".join(said.values())) <= cut.errors + 0.05 * cut.reference_words
