"""`lm hybrid` and `lm adapt` from the command line."""

import json
import shutil

import pytest

import relisten
from relisten import InputError
from relisten.common.manifests import checksum
from support import treebanks
from support.outside import FIXTURES
from support.sailing import CLIP, SPOKEN, TEXT

PT = "--language", "pt"


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(treebanks.write(tmp_path))
    return tmp_path


def perplexity(model):
    return relisten.perplexity(model, "test.conllu", language="pt").perplexity


@pytest.mark.parametrize(
    "arguments",
    [
        "train.conllu --form factored --share 1",
        "train.conllu large.txt --features gender",
        "large.txt --treebank train.conllu",
        "large.txt --classes 12",
        "train.conllu --large large.txt --combine normalised-backoff",
    ],
)
def test_a_grammar_beats_the_bigram_and_exports(run, here, arguments):
    assert run("lm", "hybrid", *arguments.split(), "-o", "h", *PT).status == 0
    relisten.train_lm("train.conllu", "bigram.rlm", order=2, language="pt")
    assert perplexity("h") < perplexity("bigram.rlm")
    assert run("lm", "export", "h", "-o", "a.arpa").status == run("lm", "convert", "h", "b.rlm").status == 0
    assert (
        perplexity("a.arpa") == pytest.approx(perplexity("b.rlm"), rel=1e-3) == pytest.approx(perplexity("h"), rel=0.05)
    )


def test_adapting_gains_for_both_kinds(run, here):
    relisten.train_lm("train.conllu", "plain.rlm", order=3, language="pt")
    relisten.hybrid_lm("train.conllu", "plain", language="pt")
    for output in (["a.arpa"], ["a", "--hybrid"]):
        assert run("lm", "adapt", "train.conllu", "--large", "large.txt", "-o", *output, *PT).status == 0
    assert perplexity("a.arpa") < perplexity("plain.rlm")
    assert perplexity("a") < perplexity("plain")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("hybrid train.conllu -o h --features Case", "choose from: Gender, Number"),
        ("hybrid train.conllu -o h.arpa", "lm export"),
        ("hybrid train.conllu -o h --classes 9", "leave out --classes"),
        ("hybrid large.txt -o h --treebank large.txt", "is not a treebank"),
        ("hybrid large.txt -o h --share 0", "out of range"),
        ("adapt large.txt --large large.txt -o h.arpa --share 1", "add --hybrid"),
    ],
)
def test_bad_requests_get_one_line(run, here, arguments, message):
    result = run("lm", *arguments.split(), *PT)
    assert (result.status, result.err.count("\n"), message in result.err) == (1, 1, True)


def test_portuguese_read_as_english_gets_a_warning(run, here):
    (here / "a.txt").write_text("Não é uma das razões dos deputados.\n" * 3)
    assert "--language pt" in run("lm", "hybrid", "a.txt", "-o", "h").err


def test_it_rescores_in_a_model_folder_and_as_another_model(run, here, model):
    assert (
        run("build", TEXT, "-o", "m", "--base", "none", "--second-pass", "hybrid", "--treebank", "train.conllu").status
        == 0
    )
    assert relisten.perplexity("m", TEXT) != relisten.perplexity("m/second-pass.rlm", TEXT)
    assert "only its n-gram table" in run("lm", "convert", "m", "table.arpa").err
    assert "only its n-gram table" not in run("lm", "convert", model, "table.arpa").err
    assert run("lm", "export", "m", "-o", "table.arpa").status == 0
    assert (
        relisten.wer({"a": SPOKEN}, {"a": relisten.Recogniser("m", hotwords=["jib"]).transcribe(CLIP).text}).wer < 0.1
    )
    relisten.hybrid_lm(TEXT, "h", share=1)
    assert "the tiller" in relisten.Recogniser(model, lm="h").transcribe(CLIP).text
    relisten.build(TEXT, "m", base="none")
    assert not (here / "m/hybrid.json").exists()


def test_version_1_opens_and_damage_is_caught(here):
    shutil.unpack_archive(FIXTURES / "hybrid-v1.tar.gz", here)
    assert perplexity("hybrid-v1") == pytest.approx(8.7855, rel=1e-4)
    members = here / "hybrid-v1/hybrid-members.bin"
    manifest = here / "hybrid-v1/hybrid.json"
    members.write_bytes(b"\0\0\0\0\xff\xff\0\0" + members.read_bytes()[8:])
    stored = json.loads(manifest.read_text())
    for crc in (0, checksum(members)):
        stored["crc32"][members.name] = crc
        manifest.write_text(json.dumps(stored))
        with pytest.raises(InputError, match="damaged"):
            perplexity("hybrid-v1")
