"""Training on one synthetic English clip, transcribed as if it were Vietnamese. That checks the workings only."""

import json
import shutil

import numpy as np
import pytest
import soundfile

import relisten
from relisten import InputError
from relisten.acoustic.sphinx import stock
from relisten.acoustic.training import sphinxtrain
from relisten.recipes.multiple_segmentation import trigrams
from relisten.recipes.vietnamese import experiment as vietnamese
from support.outside import FIXTURES, require
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN, TEXT

REFERENCE = "ríp đờ gíp tếch đờ ti lờ en tia pho đờ ki bi pho đi ép"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    require(shutil.which("bw", path="/usr/lib/sphinxtrain") or shutil.which("bw"), "Debian's sphinxtrain")
    folder = tmp_path_factory.mktemp("mô hình")
    shutil.copy(CLIP, folder / "a.flac")
    soundfile.write(folder / "b.wav", SAMPLES[8000:12000], RATE)
    (folder / "list.tsv").write_text(f"path\ttext\na.flac\t-N {REFERENCE}\nb.wav\t{REFERENCE}\n")
    speeds = np.linspace(0.94, 1.06, 7).tolist()
    summary = relisten.train_acoustic(folder / "list.tsv", folder / "am", language="vi", gaussians=2, speeds=speeds)
    assert summary.left_out == (folder / "b.wav",)
    (folder / "text").write_text(f"{REFERENCE}\nđờ ki ti en\npho tia ép")
    relisten.build(folder / "text", folder / "model", language="vi", acoustic=folder / "am")
    return folder


def test_the_model_hears_what_it_learned_from_a_file_and_live(run, trained):
    from_file = run("transcribe", CLIP, "--model", trained / "model").out
    assert relisten.wer({"a": REFERENCE}, {"a": from_file}, language="vi").wer < 0.25
    recogniser = relisten.Recogniser(trained / "model", hotwords=["gíp tếch", "tiller = ti lờ en"], boost=0.01)
    hypothesis = " ".join(line.text for line in recogniser.stream([SAMPLES], RATE) if line.final)
    assert relisten.wer({"a": REFERENCE}, {"a": hypothesis}, language="vi").wer < 0.5


def test_a_base_brings_its_acoustic_model_and_its_language(run, trained, tmp_path):
    arguments = "build", trained / "text", "-o", tmp_path / "model"
    assert "add --language vi" in run(*arguments, "--base", trained / "model").err
    assert "add --language vi" in run(*arguments, "--acoustic", trained / "am").err
    assert "add --acoustic" in run(*arguments, "--language", "vi").err
    for _ in range(2):
        assert run(*arguments, "--base", trained / "model", "--language", "vi").status == 0
    assert (tmp_path / "model/acoustic/means").read_bytes() == (trained / "am/means").read_bytes()
    (tmp_path / "model/acoustic/means").write_bytes(b"s3")
    with pytest.raises(InputError, match="damaged"):
        relisten.Recogniser(tmp_path / "model")


def test_another_pocketsphinx_model_serves_if_its_phones_fit(tmp_path):
    relisten.build(TEXT, tmp_path / "model", base="none", acoustic=stock.ACOUSTIC_MODEL)
    assert relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text == SPOKEN
    (tmp_path / "text").write_text("má")
    with pytest.raises(InputError, match=r"lacks the phones A4 \(in má\)"):
        relisten.build(tmp_path / "text", tmp_path / "model", language="vi", acoustic=stock.ACOUSTIC_MODEL)
    with pytest.raises(InputError, match="cannot load"):
        relisten.build(TEXT, tmp_path / "model", acoustic=FIXTURES)


@pytest.fixture
def data_of_one_clip(trained, tmp_path):
    for part in ("train", "dev", "test"):
        speech = tmp_path / "data/speech" / part
        speech.mkdir(parents=True)
        shutil.copy(CLIP, speech / "a.flac")
        (speech / "text").write_text(f"a {REFERENCE}\n")
        (tmp_path / "data" / part).mkdir()
        shutil.copy(trained / "text", tmp_path / "data" / part)
    return tmp_path / "data"


def test_the_recipe_leaves_a_model_and_resumes(run, data_of_one_clip, tmp_path, monkeypatch):
    setup = vietnamese.AcousticSetup("vniph", speeds=(0.96, 0.98, 1.0, 1.02, 1.04))
    monkeypatch.setattr(vietnamese, "_ACOUSTIC_SETUPS", {"vniph": setup})
    arguments = "recipe", "vietnamese", "--data", data_of_one_clip, "-o", tmp_path / "out"
    first = run(*arguments)
    assert first.status == 0, first.err
    assert "100% of its sentences are also in training" in first.out
    assert "posterior-weighted-frequency" in first.out
    hypothesis = relisten.Recogniser(tmp_path / "out/model").transcribe(CLIP).text
    assert relisten.wer({"a": REFERENCE}, {"a": hypothesis}, language="vi").wer < 0.5
    again = run(*arguments)
    assert again.out == first.out
    assert "making" not in again.err


def test_a_version_1_acoustic_model_opens(tmp_path):
    shutil.unpack_archive(FIXTURES / "acoustic-v1.tar.gz", tmp_path)
    assert "tila ende setia" in relisten.Recogniser(tmp_path / "acoustic-v1").transcribe(CLIP).text


def test_without_sphinxtrain_it_says_how_to_get_it(run, tmp_path, monkeypatch):
    monkeypatch.setattr(sphinxtrain, "_PLACES", ())
    monkeypatch.setenv("PATH", str(tmp_path))
    result = run("acoustic", "train", tmp_path, "-o", tmp_path / "out")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "apt install sphinxtrain" in result.err


def test_listed_words_are_recognised_whole_and_given_as_syllables(trained, tmp_path):
    words = ["gíp tếch", "ti lờ en"]
    relisten.build(
        trained / "text", tmp_path / "model", language="vi", acoustic=trained / "am", words=words, segmentation="5"
    )
    assert "\nti_lờ_en " in (tmp_path / "model/lexicon.dict").read_text()
    assert "ríp đờ gíp tếch đờ" in relisten.Recogniser(tmp_path / "model").transcribe(CLIP).text


def test_the_segmentation_recipe_scores_text_and_speech(run, trained, data_of_one_clip, tmp_path, monkeypatch):
    monkeypatch.setattr(trigrams, "_NBEST_SIZES", (2,))
    (data_of_one_clip / "words.txt").write_text("gíp tếch\ntếch đờ\nti lờ en")
    options = "--data", data_of_one_clip, "--acoustic", trained / "am", "-o", tmp_path / "out", "--jobs", 1
    result = run("recipe", "multiple-segmentation", *options)
    assert result.status == 0, result.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert results["models"]["2-best, all"]["trigrams"] > results["models"]["best"]["trigrams"]
    assert results["speech"]["2-best, pooled"]["scores"]["test"]["wer"] < 0.3
