"""The engine seam, through a toy engine that is unlike PocketSphinx: gaps between segments, and written words."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import relisten
from relisten.decoder.first_pass import registry
from relisten.decoder.first_pass.engine import Engine, EngineSpec, Segment
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import RescoringWeights
from relisten.decoder.model.folder import ModelFolder
from relisten.lm.transforms.boosted import BoostedModel

RATE = 8000
# The toy engine takes each second that is not silent for a segment.
AUDIO = np.repeat([0, 0.5, 0, 0.5, 0], RATE).astype(np.float32)
UNADAPTED = "Reef the Jeep,"
ADAPTED = "Reef the jib,"


class ToySpec(EngineSpec):
    sample_rate = RATE
    fingerprint = "toy-1"
    traits = LatticeTraits(
        weights=RescoringWeights(language=1, word=0, sentence_break=None, unknown=0),
        old_language_scores=True,
        calibration=lambda network: [0.25] * len(network.word_cells()[0]),
    )

    def load(self):
        return ToyEngine(self)


class ToyEngine(Engine):
    # For each segment that any instance has decoded, the text of the segment before it.
    contexts = None

    def segments(self, blocks):
        samples = np.concatenate(list(blocks))
        for start in range(0, len(samples), RATE):
            if samples[start : start + RATE].any():
                yield Segment(start, samples[start : start + RATE])

    def decode(self, segment, second_pass, count):
        self.contexts.append(self.previous_text)
        decision = second_pass.decide(self.latest_lattice(), count)
        self.replay(segment, decision)
        return decision

    def latest_lattice(self):
        return Lattice.from_arcs(
            ["Reef", "the", "Jeep,", "jib,"],
            [0, 0.25, 0.5, 1],
            source=[0, 1, 2, 2],
            target=[1, 2, 3, 3],
            word=[0, 1, 2, 3],
            acoustic=[0, 0, 0, -0.25],
            language=[0, 0, 0, -1],
            start=0,
            end=3,
        )

    def forget(self):
        self.previous_text = ""

    def replay(self, segment, decision):
        self.previous_text = decision.hypotheses[0].text

    def wrap_lm(self, model):
        phrases = {term.words[0]: term.words for term in self.options.hotwords}
        return BoostedModel(model, phrases, 1.0) if phrases else model


@pytest.fixture(autouse=True)
def contexts(monkeypatch):
    """Makes the toy engine the default one."""
    monkeypatch.setitem(registry._ENGINES, registry.DEFAULT_ENGINE, ToySpec)
    monkeypatch.setattr(ToyEngine, "contexts", [])
    return ToyEngine.contexts


@pytest.fixture
def audio(tmp_path):
    path = tmp_path / "speech/a.wav"
    path.parent.mkdir()
    soundfile.write(path, AUDIO, RATE)
    return path


def test_segments_keep_their_place_and_words_their_written_form(model, contexts):
    transcript = relisten.Recogniser(model).transcribe_samples(AUDIO, RATE)
    assert transcript.text == f"{ADAPTED} {ADAPTED}"
    assert [word.start for word in transcript.words] == [1, 1.25, 1.5, 3, 3.25, 3.5]
    assert {word.confidence for word in transcript.words} == {0.25}
    assert transcript.duration == 5
    assert contexts == ["", ADAPTED]


def test_a_recording_without_segments_has_its_duration(model):
    assert relisten.Recogniser(model).transcribe_samples(np.zeros(2 * RATE), RATE) == relisten.Transcript((), 2)


def test_without_a_model_the_lattice_decides_and_gives_alternatives():
    transcript = relisten.Recogniser().transcribe_samples(AUDIO[: 2 * RATE], RATE, alternatives=3)
    assert transcript.text == UNADAPTED
    assert transcript.alternatives == (relisten.Alternative(ADAPTED, -1.25),)


def test_an_engine_without_its_own_streaming_gives_a_final_line_for_each_segment(model):
    lines = relisten.Recogniser(model).stream([AUDIO], RATE)
    assert [(line.text, line.final, line.start, line.end) for line in lines] == [
        (ADAPTED, True, 1, 2),
        (ADAPTED, True, 3, 4),
    ]


def test_hotwords_change_between_calls(model):
    recogniser = relisten.Recogniser(model)
    samples = AUDIO[: 2 * RATE]
    stream = recogniser.stream([samples], RATE, hotwords=["jeep"])
    texts = [recogniser.transcribe_samples(samples, RATE, hotwords=terms).text for terms in (["jeep"], None)]
    assert texts == [UNADAPTED, ADAPTED]
    assert [line.text for line in stream] == [UNADAPTED]


def test_a_calls_hotwords_replace_the_recognisers_and_load_only_when_they_change(model, monkeypatch):
    recogniser = relisten.Recogniser(model, hotwords=["jeep"])
    loaded = []
    set_hotwords = ToyEngine.set_hotwords

    def record(engine, options):
        loaded.append(len(options.hotwords))
        set_hotwords(engine, options)

    monkeypatch.setattr(ToyEngine, "set_hotwords", record)
    calls = (["jeep"], [], [], None)
    texts = [recogniser.transcribe_samples(AUDIO[: 2 * RATE], RATE, hotwords=terms).text for terms in calls]
    assert texts == [UNADAPTED, ADAPTED, ADAPTED, UNADAPTED]
    assert loaded == [0, 1]


def test_a_batch_resumes_across_gaps_with_its_context_and_only_for_the_same_engine(
    tmp_path, audio, model, contexts, monkeypatch
):
    def transcribe():
        contexts.clear()
        [outcome] = relisten.transcribe_each(audio, model, output=tmp_path / "out")
        return outcome.transcript

    first = transcribe()
    assert (transcribe(), contexts) == (first, [])
    [journal] = (file for file in tmp_path.glob("out/.relisten/*") if file.stem != "outputs")
    journal.write_text(journal.read_text().strip().splitlines()[0])
    assert (transcribe(), contexts) == (first, [ADAPTED])
    monkeypatch.setattr(ToySpec, "fingerprint", "toy-2")
    assert (transcribe(), contexts) == (first, ["", ADAPTED])


def test_saved_lattices_can_be_rescored(tmp_path, audio, model):
    [outcome] = relisten.transcribe_each(audio, model, lattices=tmp_path / "lattices")
    [alone] = relisten.rescore(tmp_path / "lattices")
    [adapted] = relisten.rescore(tmp_path / "lattices", model)
    assert alone.transcript.text == f"{UNADAPTED} {UNADAPTED}"
    assert adapted.transcript.words == outcome.transcript.words


def test_tuned_weights_are_stored_for_the_engine_alone(tmp_path, audio, model, monkeypatch):
    folder = shutil.copytree(model, tmp_path / "model")
    deaf_to_the_model = replace(ToySpec.traits.weights, keep=1.0)
    monkeypatch.setattr(ToySpec, "traits", replace(ToySpec.traits, weights=deaf_to_the_model))
    (audio.parent / "transcripts.tsv").write_text(f"a\t{ADAPTED} {ADAPTED}\n")
    result = relisten.tune(audio.parent, folder)
    assert (result.before, result.after) == (2 / 6, 0)
    assert json.loads((folder / "model.json").read_text())["rescoring"] == {"toy-1": result.weights}
    assert ModelFolder.open(folder).weights == ModelFolder.open(model).weights
    assert relisten.Recogniser(folder).transcribe(audio).text == f"{ADAPTED} {ADAPTED}"
    monkeypatch.setattr(ToySpec, "fingerprint", "toy-2")
    assert relisten.Recogniser(folder).transcribe(audio).text == f"{UNADAPTED} {UNADAPTED}"
