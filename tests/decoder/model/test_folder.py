import gzip
import json
import math
import shutil

import pocketsphinx
import pytest

import relisten
from relisten import InputError
from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.terms.term_lists import Term
from relisten.lexicon.terms.written_forms import read_written_forms
from relisten.lm.formats import sphinx_write
from relisten.lm.formats.tables import open_table
from support.language_models import word_scores
from support.outside import FIXTURES
from support.sailing import CLIP, SPOKEN, TEXT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def copy(model, tmp_path):
    return shutil.copytree(model, tmp_path / "moved é $(x)")


def test_a_model_can_be_moved(copy):
    assert relisten.Recogniser(copy).transcribe(CLIP).text == SPOKEN


def test_a_version_1_folder_opens(tmp_path):
    shutil.unpack_archive(FIXTURES / "model-v1.tar.gz", tmp_path)
    assert relisten.Recogniser(tmp_path / "model-v1").transcribe(CLIP).text == SPOKEN


def test_a_version_2_folder_opens(tmp_path):
    shutil.unpack_archive(FIXTURES / "model-v2.tar.gz", tmp_path)
    folder = ModelFolder.open(tmp_path / "model-v2")
    assert (folder.engine, folder.language, folder.is_for_sphinx) == ("whisper-tiny", "en", False)
    assert read_written_forms(folder.written_forms)["gRPC"] == 2
    assert folder.listed_terms() == (
        Term("Ur-Quan", ("ur", "quan"), sounds_like=("er", "kwan"), weight=2.5),
        Term("quay", ("quay",), phones="K IY"),
    )
    assert open_table(folder.second_pass).order == 2


def test_rewriting_an_old_manifest_keeps_its_version_and_files(tmp_path):
    shutil.unpack_archive(FIXTURES / "model-v1.tar.gz", tmp_path)
    path = tmp_path / "model-v1/model.json"
    before = json.loads(path.read_text())
    ModelFolder.open(path.parent).write_manifest()
    assert json.loads(path.read_text()).items() >= before.items()


@pytest.mark.parametrize("content", ["", "{}x", "[1]", '[{"written": "a"}]'])
def test_damaged_terms_are_named(copy, content):
    (copy / "terms.json").write_text(content)
    with pytest.raises(InputError, match=r"terms\.json: is damaged"):
        ModelFolder.open(copy).listed_terms()


def test_the_same_text_saved_otherwise_gives_the_same_model(tmp_path, model):
    text = TEXT.read_text().upper().replace("\n", "\r\n").rstrip()
    (tmp_path / "text.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    relisten.build(tmp_path / "text.gz", tmp_path / "model", base="none")
    from_capitals = contents(tmp_path / "model")
    original = contents(model)
    for files in (from_capitals, original):
        files["written-forms.tsv"] = sorted(files["written-forms.tsv"].lower().splitlines())
    assert from_capitals == original


def test_pass_1_gets_a_true_trigram(tmp_path, model):
    relisten.build(TEXT, tmp_path, order=3, base="none")
    logs = pocketsphinx.LogMath()
    first_pass = pocketsphinx.NGramModel(pocketsphinx.Config(), logs, str(model / "first-pass.lm.bin"))
    expected = word_scores(open_table(tmp_path / "second-pass.rlm"), ["steer", "for", "the", "key"])[-1]
    assert first_pass.prob(["key", "the", "for"]) * math.log(1.0001) == pytest.approx(expected, abs=0.005)
    assert open_table(model / "second-pass.rlm").order == 5


def test_pass_1_is_pruned_to_what_pocketsphinx_can_hold(tmp_path, model, monkeypatch):
    monkeypatch.setattr(sphinx_write, "MAX_NGRAMS", 200)
    relisten.build(TEXT, tmp_path, base="none")
    assert (tmp_path / "first-pass.lm.bin").stat().st_size < (model / "first-pass.lm.bin").stat().st_size
    assert relisten.Recogniser(tmp_path).transcribe(CLIP).text == SPOKEN


@pytest.mark.parametrize(
    ("text", "cause"), [("", "no words"), ("привет", "in English"), ((FIXTURES / "tiny.arpa").read_text(), "ARPA")]
)
def test_a_failed_build_leaves_the_old_model(tmp_path, model, copy, text, cause):
    (tmp_path / "text").write_text(text)
    with pytest.raises(InputError, match=cause):
        relisten.build(tmp_path / "text", copy)
    assert contents(copy) == contents(model)


def test_a_build_refuses_places_and_languages_that_would_not_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for texts, output, language, cause in [
        (TEXT, ".", "en", "current folder"),
        (".", "model", "en", "among the texts"),
        (TEXT, "model", None, "choose from: en"),
    ]:
        with pytest.raises(InputError, match=cause):
            relisten.build(texts, output, language=language)


def test_a_build_replaces_even_a_damaged_model_but_nothing_else(copy):
    (copy / "model.json").write_text("{")
    relisten.build(TEXT, copy, order=2, base="none")
    assert open_table(copy / "second-pass.rlm").order == 2
    (copy / "second-pass.rlm").rename(copy / "mine.rlm")
    (copy / "model.json").write_text((copy / "model.json").read_text().replace("second-pass.rlm", "mine.rlm"))
    with pytest.raises(InputError, match=r"mine\.rlm"):
        relisten.build(TEXT, copy)
    assert (copy / "mine.rlm").exists()


@pytest.mark.parametrize("name", ["model.json", "lexicon.dict", "first-pass.lm.bin", "second-pass.rlm"])
def test_a_short_or_missing_file_is_named(copy, name):
    path = copy / name
    for damage in (lambda: path.write_bytes(path.read_bytes()[:-20]), path.unlink):
        damage()
        with pytest.raises(InputError, match=name):
            relisten.Recogniser(copy)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest: manifest.update(version=3), "upgrade relisten"),
        (lambda manifest: manifest.update(language="tlh"), "upgrade relisten"),
        (lambda manifest: manifest.pop("files"), "is missing"),
        (lambda manifest: manifest["files"].update(lexicon="../lexicon.dict"), "not in the folder"),
        (lambda manifest: manifest["weights"].update(language="high"), "make it a number"),
        (lambda manifest: manifest["weights"].update(word=math.nan), "make it a number"),
    ],
)
def test_a_wrong_manifest_is_explained(copy, change, cause):
    manifest = json.loads((copy / "model.json").read_text())
    change(manifest)
    (copy / "model.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=cause):
        relisten.Recogniser(copy)


def test_the_stored_weights_are_used(copy):
    manifest = json.loads((copy / "model.json").read_text())
    manifest["weights"]["word"] = 500
    (copy / "model.json").write_text(json.dumps(manifest))
    assert len(relisten.Recogniser(copy).transcribe(CLIP).words) > len(SPOKEN.split())
