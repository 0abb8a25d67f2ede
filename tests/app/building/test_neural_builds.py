"""Builds for a neural engine, which load no network, and the files that every build keeps for one."""

import json

import pytest

import relisten
from relisten import InputError
from relisten.building import written_text
from relisten.decoder.model.folder import ModelFolder
from relisten.lexicon.terms.written_forms import read_written_forms
from relisten.lm.formats.tables import read_model
from support.sailing import CLIP, TEXT

PROSE = "We call the Ur-Quan over gRPC. They answer привет over gRPC from New Relic.\n"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def build(tmp_path):
    def call(prose=PROSE, name="model", **options):
        (tmp_path / "text.txt").write_text(prose, encoding="utf-8")
        relisten.build(tmp_path / "text.txt", tmp_path / name, **{"engine": "whisper-tiny", "base": "none"} | options)
        return ModelFolder.open(tmp_path / name)

    return call


def words_of(folder):
    return set(read_model(folder.second_pass).words)


def test_the_folder_has_every_word_and_nothing_of_pocketsphinx(build, cache):
    folder = build(words=["New Relic = noo relic :3", "zeppelin"])
    names = {path.name for path in folder.folder.iterdir()}
    assert names == {"model.json", "second-pass.rlm", "terms.json", "written-forms.tsv"}
    assert json.loads((folder.folder / "model.json").read_text())["version"] == 2
    assert {"привет", "new", "relic"} <= words_of(folder)
    assert words_of(folder).isdisjoint({"new-relic", "zeppelin"})
    assert {"gRPC", "Ur-Quan"} <= set(read_written_forms(folder.written_forms))
    assert [(term.written, term.weight) for term in folder.listed_terms()] == [("New Relic", 3), ("zeppelin", 1)]
    assert not cache.exists()


@pytest.mark.parametrize(("language", "prose"), [("vi", "Hà Nội là thủ đô."), ("pt", "A ação é de Lisboa.")])
def test_other_languages_need_only_text_but_then_pocketsphinx_cannot_serve(build, language, prose):
    folder = build(prose, language=language, base="stock")
    assert prose.split()[1].lower() in words_of(folder)
    with pytest.raises(InputError, match=f"needs a model of {language}.*--engine whisper-tiny"):
        relisten.Recogniser(folder.folder, engine="sphinx")


@pytest.mark.parametrize("family", ["individual", "hybrid"])
def test_the_other_families_build_and_open(build, family):
    folder = build(TEXT.read_text(), second_pass=family)
    assert folder.rescorer == folder.folder
    assert relisten.perplexity(folder.folder, TEXT).perplexity < len(words_of(folder))


@pytest.mark.parametrize("engine", ["sphinx", "whisper-base"])
def test_a_base_hands_on_its_words_spellings_and_terms(build, engine):
    base = build(name="base", engine=engine, words={"zeppelin": 2, "quay": 2})
    folder = build("Steer the ketch over GRPC.", base=base.folder, words={"quay": 3})
    assert {"ketch", "answer"} <= words_of(folder)
    assert read_written_forms(folder.written_forms).items() >= {"GRPC": 3, "Ur-Quan": 1}.items()
    assert {term.written: term.weight for term in folder.listed_terms()} == {"quay": 3, "zeppelin": 2}


def test_a_folder_without_pronunciations_is_no_base_for_pocketsphinx(build):
    with pytest.raises(InputError, match="add --engine whisper-tiny"):
        build(engine="sphinx", base=build(name="base").folder)


@pytest.mark.parametrize("flags", ["--first-pass bigram", "--no-guess", "--acoustic .", "--segmentation longest"])
def test_pocketsphinxs_flags_are_refused(run, tmp_path, flags):
    result = run("build", TEXT, "-o", tmp_path / "model", "--engine", "whisper-base", *flags.split())
    assert (result.status, (tmp_path / "model").exists()) == (1, False)
    assert f"only PocketSphinx uses {flags.split()[0]}" in result.err


def test_either_kind_of_folder_replaces_the_other_even_if_damaged(build):
    for engine in ("whisper-tiny", "sphinx", "whisper-base"):
        folder = build(engine=engine)
        assert folder.engine == engine
        (folder.folder / "model.json").write_text("{")


def test_a_networks_folder_is_remembered_by_its_absolute_path(build, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "network").mkdir()
    (tmp_path / "network/config.json").write_text("{}")
    folder = build(engine="network")
    assert folder.engine == str(tmp_path.resolve() / "network")
    (tmp_path / "network").rename("moved")
    with pytest.raises(InputError, match="not found here; name one with --engine"):
        relisten.Recogniser(folder.folder)


def test_pocketsphinx_uses_an_english_folders_lm_in_pass_2(build, caplog):
    folder = build(TEXT.read_text())
    text = relisten.Recogniser(folder.folder, engine="sphinx", preset="fast").transcribe(CLIP).text
    assert "the tiller and steer for the quay" in text
    assert "build it again without --engine" in caplog.text


def test_only_a_build_for_pocketsphinx_samples_the_spellings_of_a_large_text(build, monkeypatch):
    monkeypatch.setattr(written_text, "_FULLY_COUNTED_CHARACTERS", 100)
    prose = PROSE * 100 + "Last comes Zanzibar."
    sampled = read_written_forms(build(prose, engine="sphinx").written_forms)
    whole = read_written_forms(build(prose).written_forms)
    assert set(whole) - set(sampled) == {"last", "comes", "Zanzibar"}
    assert sampled["gRPC"] < whole["gRPC"] == 200
