"""`channel` in files, batches and streams, with an engine that hears the level of its audio and counts its segments."""

import json
import threading

import numpy as np
import pytest
import soundfile

import relisten
from relisten.decoder.first_pass import registry
from relisten.decoder.first_pass.engine import Engine, EngineSpec, Segment
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import RescoringWeights
from relisten.decoder.output.transcript import Decision, Hypothesis, Word
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN

# The level of each second. The engine writes a level of 0.3, in the second segment that it hears, as "3#2".
CALL = np.repeat(np.float32([[0.1, 0], [0, 0.2], [0, 0], [0.3, 0]]), RATE, axis=0)


class LevelSpec(EngineSpec):
    fingerprint = "levels"
    traits = LatticeTraits(weights=RescoringWeights(language=0.5, word=0.0))

    def load(self):
        return LevelEngine(self)


class LevelEngine(Engine):
    heard = 0

    def segments(self, blocks):
        pending = np.empty(0, np.float32)
        start = 0
        for block in blocks:
            pending = np.concatenate((pending, block))
            while len(pending) >= RATE:
                if pending[:RATE].any():
                    yield Segment(start, pending[:RATE])
                pending = pending[RATE:]
                start += RATE

    def decode(self, segment, second_pass, count):
        self.heard += 1
        level = round(10 * float(segment.samples.mean()))
        hypotheses = [Hypothesis((Word(f"{level}#{self.heard}", 0.0, 0.9),), 0.0)]
        return Decision([*hypotheses, Hypothesis((Word("other", 0.0, 0.9),), -level)][:count])

    def latest_lattice(self):
        return None

    def forget(self):
        self.heard = 0

    def replay(self, segment, decision):
        self.heard += 1


@pytest.fixture
def levels(monkeypatch):
    monkeypatch.setitem(registry._ENGINES, "levels", LevelSpec)
    return relisten.Recogniser(engine="levels")


@pytest.fixture
def call(tmp_path):
    soundfile.write(tmp_path / "call.wav", CALL, RATE)
    return tmp_path / "call.wav"


def heard(result):
    return [(word.channel, word.text) for word in result.words]


def test_each_channel_has_its_own_context_even_from_one_recording_to_the_next(levels, call):
    assert heard(levels.transcribe(call, channel="each")) == [(1, "1#1"), (2, "2#1"), (1, "3#2")]
    assert levels.transcribe_samples(CALL, RATE, channel="each", continuous=True).text == "1#3 2#2 3#4"
    assert heard(levels.transcribe_samples(CALL[:, 1], RATE, channel="each")) == [(1, "2#1")]
    assert levels.transcribe(call, channel="each", continuous=True).text == "1#2 2#1 3#3"


def test_one_channel(levels, call):
    assert heard(levels.transcribe(call, channel=2)) == [(2, "2#1")]
    with pytest.raises(relisten.InputError, match="is mono, so it has no channel 2"):
        levels.transcribe(CLIP, channel=2)


def test_alternatives_are_the_best_of_all_channels(levels, call):
    alternatives = levels.transcribe(call, channel="each", alternatives=2).alternatives
    assert [(one.text, one.score) for one in alternatives] == [("other 2#1 3#2", -1), ("1#1 other 3#2", -2)]


def test_without_the_option_no_channel_is_named(levels, call, run):
    assert "channel" not in run("transcribe", call, "--engine", "levels", "--format", "json").out.replace(str(call), "")


def test_a_batch_resumes_each_channel_and_keeps_the_choices_apart(levels, call, tmp_path, monkeypatch):
    def batch(channel):
        (outcome,) = relisten.transcribe_each(call, engine="levels", channel=channel, output=tmp_path / "out")
        return outcome.transcript

    decode = LevelEngine.decode
    decoded = []

    def decode_until_killed(engine, segment, *rest):
        decoded.append(segment.start // RATE)
        if len(decoded) == 3:
            raise KeyboardInterrupt
        return decode(engine, segment, *rest)

    monkeypatch.setattr(LevelEngine, "decode", decode_until_killed)
    with pytest.raises(KeyboardInterrupt):
        batch("each")
    resumed = batch("each")
    assert batch("each") == resumed
    assert decoded == [0, 3, 1, 1]
    assert resumed == levels.transcribe(call, channel="each")
    assert [batch(channel).text for channel in (1, 2)] == ["1#1 3#2", "2#1"]


def test_a_stream_gives_each_channels_lines_as_they_come(levels):
    def source():
        yield from np.array_split(CALL, 13)
        raise relisten.InputError("unplugged")

    lines = []
    with pytest.raises(relisten.InputError, match="unplugged"):
        lines.extend(levels.stream(source(), RATE, channel="each"))
    assert [(line.channel, *heard(line)) for line in lines] == [(1, (1, "1#1")), (2, (2, "2#1")), (1, (1, "3#2"))]
    assert [line.text for line in levels.stream([CALL], RATE, channel=2)] == ["2#1"]


def test_an_interrupted_stream_leaves_no_thread(levels):
    threads_before = set(threading.enumerate())
    stream = levels.stream(np.array_split(CALL, 13), RATE, channel="each")
    next(stream)
    threads = set(threading.enumerate()) - threads_before
    levels.transcribe_samples(CALL, RATE)
    with pytest.raises(relisten.InputError, match="used for another recording"):
        next(stream)
    del stream
    for thread in threads:
        thread.join(30)
    assert [thread.is_alive() for thread in threads] == [False, False]


def test_speech_on_both_sides_with_crosstalk(recogniser, tmp_path, caplog):
    first, second = np.pad(SAMPLES, (0, len(SAMPLES))), np.pad(SAMPLES, (len(SAMPLES), 0))
    stereo = np.column_stack((first + second / 8, second + first / 8))
    transcript = recogniser.transcribe_samples(stereo, RATE, channel="each")
    assert relisten.format_transcript(transcript, "text") == f"Channel 1: {SPOKEN}\nChannel 2: {SPOKEN}\n"
    assert "--channel" not in caplog.text
    recogniser.transcribe_samples(stereo, RATE)
    assert "--channel each" in caplog.text


def test_the_option(levels, call, run):
    result = run("transcribe", call, "--engine", "levels", "--channel", "2", "--format", "json")
    assert json.loads(result.out)["channels"] == [2]
    assert run("transcribe", call, "--channel", "0").status == 2
    assert "holds one channel" in run("transcribe", call, "--channel", "each", "--lattices", call.parent).err
