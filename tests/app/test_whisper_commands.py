"""The commands with the real Whisper tiny. The speech is synthetic, so this checks the workings, not the accuracy."""

import json
import shutil
from dataclasses import replace

import pytest

import relisten
from relisten import InputError
from relisten.decoder.first_pass.registry import find_engine
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.options import RecognitionOptions
from support import jargon
from support.outside import FIXTURES, require
from support.sailing import CLIP

ENGINE = "whisper-tiny"


@pytest.fixture(scope="module", autouse=True)
def recogniser():
    try:
        return relisten.Recogniser(engine=ENGINE)
    except InputError as error:
        require(False, f"{ENGINE} ({error})")


@pytest.fixture(scope="module")
def plain(recogniser):
    return recogniser.transcribe(jargon.CLIP, alternatives=2)


@pytest.fixture(scope="module")
def field_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models") / "field"
    relisten.build(jargon.TEXT, folder, engine=ENGINE, base="none")
    return folder


def test_alternatives_and_every_format_need_no_model(run, plain):
    record = json.loads(run("transcribe", jargon.CLIP, "--engine", ENGINE, "--format", "network").out)
    assert record["text"] == plain.text
    assert len(record["network"]) >= len(plain.words)
    assert len({plain.text, *(alternative.text for alternative in plain.alternatives)}) == 3
    for name in ("text", "tsv", "json", "ctm", "srt", "vtt"):
        assert "dashboard" in relisten.format_transcript(plain, name)


def test_hotwords_serve_one_call(recogniser, plain):
    assert "Kubelet" not in plain.text
    assert "Kubelet" in recogniser.transcribe(jargon.CLIP, hotwords={"Kubelet": 5.0}).text
    assert recogniser.transcribe(jargon.CLIP).text == plain.text


def test_a_folder_of_the_first_release_serves_whisper(run, tmp_path):
    shutil.unpack_archive(FIXTURES / "model-v1.tar.gz", tmp_path)
    result = run("transcribe", CLIP, "--model", tmp_path / "model-v1", "--engine", ENGINE, "--threads", 2)
    assert "take the tiller" in result.out.lower()


def test_saved_lattices_give_the_same_words_in_rescore(tmp_path, field_model, plain):
    [outcome] = relisten.transcribe_each(jargon.CLIP, field_model, lattices=tmp_path, alternatives=2)
    [rescored] = relisten.rescore(tmp_path, field_model, alternatives=2)
    assert outcome.transcript.text != plain.text
    assert rescored.transcript.words == outcome.transcript.words
    scores = [[one.score for one in result.transcript.alternatives] for result in (outcome, rescored)]
    assert scores[1] == pytest.approx(scores[0], abs=0.01)


def test_tuning_mends_the_engines_weights_and_they_are_used(tmp_path, field_model):
    folder = shutil.copytree(field_model, tmp_path / "model")
    good_text = relisten.Recogniser(folder).transcribe(jargon.CLIP).text
    spec = find_engine(RecognitionOptions().with_inputs(model=folder))
    spec.with_weights(ModelFolder.open(folder), replace(spec.weights, language=-5)).write_manifest()
    assert relisten.Recogniser(folder).transcribe(jargon.CLIP).text != good_text
    (tmp_path / "dev").mkdir()
    shutil.copy(jargon.CLIP, tmp_path / "dev/a.flac")
    (tmp_path / "dev/transcripts.tsv").write_text(f"a\t{good_text}\n")
    result = relisten.tune(tmp_path / "dev", folder)
    assert result.before > result.after == 0
    assert relisten.Recogniser(folder).transcribe(jargon.CLIP).text == good_text
    assert ModelFolder.open(folder).weights == ModelFolder.open(field_model).weights


def test_an_individual_word_model_serves_whisper(tmp_path, plain):
    relisten.build(jargon.TEXT, tmp_path, engine=ENGINE, base="none", second_pass="individual")
    assert "kubelet" not in plain.text.lower()
    assert "kubelet" in relisten.Recogniser(tmp_path).transcribe(jargon.CLIP).text.lower()


def test_a_language_with_no_normaliser_needs_none():
    assert relisten.Recogniser(engine=ENGINE, language="de").transcribe(jargon.CLIP).words
