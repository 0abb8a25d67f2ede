"""`lm individual` and `lm export` from the command line."""

import json
import shutil
import tarfile

import numpy as np
import pytest

import relisten
from relisten.lexicon.normalise import spoken_words
from relisten.lexicon.stop_words import STOP_WORD_LANGUAGES, bundled_stop_words
from relisten.lm.formats.rwi import open_rwi
from support import topics
from support.outside import ROOT


@pytest.fixture
def texts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "train.txt").write_text(topics.as_text(topics.documents(0, count=30)))
    (tmp_path / "dev.txt").write_text(topics.as_text(topics.documents(1, count=3)))
    (tmp_path / "topic.txt").write_text(topics.as_text(topics.documents(2, count=1)))
    (tmp_path / "same-topic.txt").write_text(topics.as_text(topics.documents(3, count=1)))


def perplexity(model, text="dev.txt"):
    return relisten.perplexity(model, text).perplexity


def test_the_default_model_beats_its_table_on_the_same_tokens(run, texts):
    assert run("lm", "individual", "train.txt", "-o", "m").status == 0
    relisten.train_lm("train.txt", "plain.rlm")
    ours, plain = (json.loads(run("lm", "perplexity", one, "dev.txt", "--json").out) for one in ("m", "plain.rlm"))
    assert ours["perplexity"] < 0.9 * plain["perplexity"]
    assert (ours["tokens"], ours["oov"], ours["pseudo"]) == (plain["tokens"], plain["oov"], False)


def test_an_a_posteriori_score_is_labelled(run, texts):
    relisten.individual_lm("train.txt", "m", model="posterior-linear")
    assert run("lm", "perplexity", "m", "dev.txt").out.startswith("pseudo-perplexity")
    result = run("lm", "perplexity", "m", "dev.txt", "--json")
    assert json.loads(result.out)["pseudo"]
    assert "pseudo-perplexity" in result.err


def test_held_out_text_sets_what_is_not_given(run, texts):
    arguments = "lm", "individual", "train.txt", "-o", "m", "--model", "linear", "--word-models", 5, "--order", 2
    run(*arguments)
    before = perplexity("m")
    assert "word_models 5" in run(*arguments, "--held-out", "dev.txt").out
    assert perplexity("m") < before


@pytest.mark.parametrize("model", ["combined", "weighted-frequency", "linear"])
@pytest.mark.parametrize("subject", [("--topic", "topic.txt"), ("--cues", "pa, Pb", "--cues", "pc")])
def test_a_table_for_a_subject_predicts_it_better(run, texts, model, subject):
    relisten.individual_lm("train.txt", "m", model=model)
    assert run("lm", "export", "m", "-o", "ours.arpa", *subject).status == 0
    assert relisten.export_lm("m", "other.rlm", cues=["qa", "qb", "the", "nonsense"]) == ("qa", "qb")
    assert perplexity("ours.arpa", "same-topic.txt") < perplexity("other.rlm", "same-topic.txt")


@pytest.mark.parametrize(
    ("option", "stopped"),
    [((), {*topics.STOP_WORDS}), (("--stop-words", "0"), set()), (("--stop-words", "3"), {*topics.STOP_WORDS})],
)
def test_stop_words_get_no_model(run, texts, tmp_path, option, stopped):
    run("lm", "individual", "train.txt", "-o", "m", *option)
    index = open_rwi(tmp_path / "m/word-index.rwi")
    assert {word for word, size in zip(index.words[3:], index.sizes[3:], strict=True) if not size} == stopped


@pytest.mark.parametrize("language", STOP_WORD_LANGUAGES)
def test_the_stop_lists_are_as_the_normaliser_writes_words(language):
    words = sorted(bundled_stop_words(language))
    assert len(words) > 100
    assert spoken_words(" ".join(words), language) == words


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("individual train.txt -o x --model best", "choose from: combined, linear"),
        ("individual train.txt -o x --model weighted --function cube", "choose from: T*lnT"),
        ("individual train.txt -o x --model linear --decay 5", "has no decay"),
        ("individual train.txt -o x --weight nan", "out of range"),
        ("individual train.txt -o x --cache 0", "out of range"),
        ("individual train.txt -o x --stop-words absent.txt", "absent.txt"),
        ("individual train.txt -o train.txt", "is a file"),
        ("export m -o x.arpa", "give --cues or --topic"),
        ("export m -o x.arpa --cues the", "no word model"),
        ("export m -o x.arpa --cues pa --topic topic.txt", "either given or found"),
        ("export train.txt -o x.arpa", "not an individual-word model"),
        ("convert m x.arpa", "lm export"),
    ],
)
def test_bad_input_gets_its_remedy(run, texts, tmp_path, arguments, message):
    relisten.individual_lm("train.txt", "m")
    result = run("lm", *arguments.split())
    assert (result.status, message in result.err) == (1, True), result.err
    assert not list(tmp_path.glob("x*"))


def test_a_model_folder_is_not_replaced(run, texts, tmp_path):
    relisten.build("train.txt", "m", base="none", second_pass="individual")
    assert "name a new folder" in run("lm", "individual", "train.txt", "-o", "m").err
    relisten.build("train.txt", "m", base="none")
    assert not (tmp_path / "m/word-index.rwi").exists()


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(ROOT / "tests/fixtures/individual-v1.tar.gz") as archive:
        for member in archive:
            if member.isfile():
                (tmp_path / member.name).parent.mkdir(exist_ok=True)
                (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    (tmp_path / "text.txt").write_text("The cat sat on the mat. The dog chased a cat.")
    return tmp_path / "individual"


def test_version_1_still_opens(stored):
    assert perplexity(stored, stored.parent / "text.txt") == pytest.approx(3.96435, 1e-5)


def test_a_damaged_index_is_refused_or_harmless(stored, tmp_path):
    damaged = tmp_path / "damaged"
    shutil.copytree(stored, damaged)
    whole = (stored / "word-index.rwi").read_bytes()
    random = np.random.default_rng(0)
    refused = 0
    for _ in range(300):
        data = bytearray(whole)
        data[random.integers(len(data))] ^= int(random.choice([1, 0x40, 0x80]))
        (damaged / "word-index.rwi").write_bytes(data[: random.integers(len(data))] if random.random() < 0.1 else data)
        try:
            assert np.isfinite(perplexity(damaged, tmp_path / "text.txt"))
            relisten.export_lm(damaged, tmp_path / "t.arpa", cues=["cat"], order=2)
        except relisten.InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade relisten"),
        ({"parameters": {"model": ["linear"]}}, "there is no model"),
        ({"parameters": {"model": "linear", "order": 2.5}}, "whole number"),
        ({"parameters": {"model": "linear", "lambda": 1}}, "may hold order"),
    ],
)
def test_an_edited_manifest_is_checked(stored, change, message):
    path = stored / "individual.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(relisten.InputError, match=message):
        perplexity(stored, stored.parent / "text.txt")
