"""Every language model family as pass 2 of the neural engines, on one synthetic clip."""

import pytest

import relisten
from relisten.acoustic.audio import read_audio
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.options import RecognitionOptions
from relisten.decoder.pipeline import Pipeline
from support.engines import WAV2VEC2, WHISPER, open_recogniser
from support.sailing import CLIP, TEXT


@pytest.fixture(scope="module")
def families(tmp_path_factory):
    """The options of a recogniser for each family: two that `build` makes, and two that are given as `lm`."""
    folder = tmp_path_factory.mktemp("families")
    for name in ("ngram", "individual", "hybrid"):
        relisten.build(TEXT, folder / name, engine=WHISPER, base="none", second_pass=name)
    relisten.adapt_lm(TEXT, folder / "adapted.rlm", large=TEXT)
    relisten.individual_lm(TEXT, folder / "topical", order=2)
    built = [{"model": folder / name} for name in ("ngram", "individual", "hybrid")]
    return built + [{"model": folder / "ngram", "lm": folder / name} for name in ("adapted.rlm", "topical")]


@pytest.mark.parametrize("engine", [WHISPER, WAV2VEC2])
def test_each_family_gives_its_own_score_and_finds_the_texts_term(families, engine):
    open_recogniser(engine)
    scores = set()
    for inputs in families:
        pipeline = Pipeline(find_engine(RecognitionOptions(engine=engine).with_inputs(**inputs)))
        assert "jib" in pipeline.transcribe(read_audio(CLIP, pipeline.spec.sample_rate)).text.lower()
        scores.add(pipeline.decide(pipeline.engine.latest_lattice()).hypotheses[0].score)
    assert len(scores) == len(families)
