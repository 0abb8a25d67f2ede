"""The live stream over a network whose label for each frame is written in that frame's samples."""

from types import SimpleNamespace

import numpy as np
import pytest

import relisten
from relisten import InputError
from relisten.acoustic.neural.segmenting import VadFrame
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.decoder.first_pass.ctc import streaming
from relisten.decoder.first_pass.ctc.greedy import GreedyWords
from relisten.decoder.first_pass.ctc.labels import Labels
from relisten.decoder.first_pass.ctc.settling import best_cut
from relisten.decoder.output.transcript import Word
from support.scripted_ctc import LABELS, scripted_scores

RATE = 16_000
HOP = 320


class EchoNetwork:
    labels = tuple(LABELS)
    frame_samples = HOP
    frame_s = HOP / RATE

    def __init__(self):
        self.longest_s = 0

    def log_probabilities(self, samples):
        self.longest_s = max(self.longest_s, len(samples) / RATE)
        return np.eye(len(LABELS), dtype=np.float32)[samples[: len(samples) // HOP * HOP : HOP].clip(0).astype(int)]


def speech(text):
    return np.repeat(scripted_scores(text).argmax(axis=1), HOP).astype(np.float32)


def silence(seconds):
    return np.full(round(seconds * RATE), -1, np.float32)


def greedy(logp):
    whole = Word("", 0, len(logp) * HOP / RATE)
    words = GreedyWords(logp.argmax(axis=1), Labels.of(LABELS, len(LABELS)), HOP / RATE, lambda _: False)
    return tuple(word for word in words.restore([whole]) if word.text)


@pytest.fixture
def listen(monkeypatch):
    def frames(blocks):
        for number, block in enumerate(blocks):
            yield VadFrame(number, block, bool(block.max() >= 0))

    def lines(network, samples, failure=None):
        def blocks():
            yield from np.split(samples, range(FRAME_SAMPLES, len(samples), FRAME_SAMPLES))
            if failure:
                raise failure

        return streaming.CtcStream(network, greedy, SimpleNamespace(remember=lambda _: None)).lines(blocks())

    monkeypatch.setattr(streaming, "classified_frames", frames)
    return lines


def test_lines_end_at_pauses_and_have_the_streams_times(listen):
    samples = np.concatenate([silence(5), speech("reef the jib"), silence(2), speech("take the tiller")])
    first, second = (line for line in listen(EchoNetwork(), samples) if line.final)
    assert (first.text, second.text) == ("reef the jib", "take the tiller")
    assert [first.words[0].start, second.words[0].start] == pytest.approx([5, 7.48], abs=0.021)
    assert first.start <= 5 < first.end <= second.start


def test_speech_with_no_pause_settles_as_it_goes(listen):
    text = " ".join(["steer for the quay before the ebb"] * 80)
    network = EchoNetwork()
    lines = list(listen(network, speech(text)))
    finals = [line for line in lines if line.final]
    assert " ".join(line.text for line in finals) == text
    assert max(line.end - line.start for line in finals) < 30
    assert network.longest_s < 6.1
    assert len(lines) - len(finals) > 30


def test_the_open_line_is_finished_if_the_source_fails(listen):
    lines = listen(EchoNetwork(), speech("reef the jib"), InputError("unplugged"))
    assert next(lines).text == "reef the jib"
    with pytest.raises(InputError, match="unplugged"):
        next(lines)


def test_a_cut_falls_between_words_and_after_their_punctuation():
    labels = Labels.of(LABELS, len(LABELS))
    best_labels = scripted_scores("a b c d e f g h i j k__. l m_____n").argmax(axis=1)
    assert "".join(labels.written[label] for label in best_labels[best_cut(best_labels, labels) :]).strip() == "l mn"
    assert best_cut(scripted_scores("word").argmax(axis=1), labels) == 8


def test_a_rescorers_stream_settles_if_asked(model):
    text = " ".join(["steer for the quay before the ebb"] * 12)
    chunks = np.array_split(scripted_scores(text), 40)
    rescorer = relisten.Rescorer(model)
    [whole] = (line for line in rescorer.stream(chunks, LABELS) if line.final)
    finals = [line for line in rescorer.stream(chunks, LABELS, longest_line=3) if line.final]
    assert whole.text == text
    assert tuple(word for line in finals for word in line.words) == whole.words
    assert max(line.end - line.start for line in finals) < 3.5
