"""The n-gram toolkit from the command line."""

import json
import re
import shlex
import shutil

import pytest

from relisten.lm.formats.tables import read_model
from relisten.lm.smoothing.methods import METHODS
from support.outside import FIXTURES, ROOT
from support.sailing import TEXT


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("books.txt", "notes.txt", "held-out.txt"):
        shutil.copy(TEXT, name)
    for name in ("tiny.arpa", "tiny-v2.rlm", "tiny.kenlm"):
        shutil.copy(FIXTURES / name, name)
    (tmp_path / "words.txt").write_text("the\nkey\nunheard\n")
    (tmp_path / "text.counts").write_text("<s>\t1\n</s>\t1\na\t1\n")
    return tmp_path


def test_the_manuals_examples_run(run, here):
    commands = re.findall(r"(?m)^relisten (lm .*)", (ROOT / "docs/ngrams.md").read_text())
    assert {command.split()[1] for command in commands} == set(
        "train perplexity convert mix prune count pool word-pair".split()
    )
    for command in commands:
        result = run(*shlex.split(command))
        assert result.status == 0, (command, result.err)


def test_help_and_manual_name_every_method(run):
    shown = re.sub(r"-\s+", "-", run("lm", "train", "--help").out)
    assert set(METHODS) <= set(re.findall(r"[\w-]+", shown))
    assert set(METHODS) <= set(re.findall(r"`([\w-]+)`", (ROOT / "docs/ngrams.md").read_text()))


def test_a_listed_vocabulary_is_the_models_even_if_unseen(run, here):
    assert run(*"lm train books.txt -o m.arpa --vocabulary words.txt --order 2".split()).status == 0
    assert read_model(here / "m.arpa").words[3:] == ("key", "the", "unheard")


def test_a_strict_grammar_owns_up_to_what_it_forbids(run, here):
    assert json.loads(run(*"lm word-pair books.txt -o m.rlm --floor 0 --json".split()).out)["busiest"] == "the"
    (here / "odd.txt").write_text("the the")
    result = run(*"lm perplexity m.rlm odd.txt --json".split())
    assert json.loads(result.out)["impossible"] == 2 and "infinite" in result.err


def test_counts_replace_counts_but_never_text(run, here):
    assert [run("lm", "count", "books.txt", "-o", name).status for name in ("text.counts", "notes.txt", "-")] == [
        0,
        1,
        1,
    ]
    assert (here / "notes.txt").read_bytes() == TEXT.read_bytes()


def test_likely_accidents_get_a_warning(run, here):
    run(*"lm count books.txt -o all.counts".split())
    (here / "cut.counts").write_text("".join((here / "all.counts").read_text().splitlines(True)[:-50]))
    assert ["cut short" in run("lm", "pool", f"{name}.counts", "-o", "x").err for name in ("all", "cut")] == [
        False,
        True,
    ]
    (here / "vi.txt").write_text("Người dân được hưởng lợi. " * 20, encoding="utf-8")
    assert "--language vi" in run(*"lm count vi.txt -o x".split()).err


def test_mixing_prints_weights_that_sum_to_one(run, here):
    assert (
        run(*"lm mix tiny.arpa tiny-v2.rlm -o m.arpa --weights 3,1".split()).out
        == "0.7500\ttiny.arpa\n0.2500\ttiny-v2.rlm\n"
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        *[
            (f"train {name}", "language model where text is expected")
            for name in ("tiny.arpa", "tiny-v2.rlm", "tiny.kenlm")
        ],
        ("train text.counts", "--counts"),
        ("train books.txt --counts", "line 1: expected"),
        ("train books.txt --smoothing best", "choose from: modified-kneser-ney"),
        ("train books.txt --discount 0.5", "takes no discount"),
        ("train books.txt --smoothing absolute --discount 1", "between 0 and 1"),
        ("train books.txt --smoothing add-k --discount nan", "above 0"),
        ("train books.txt --order 2 --cutoffs 0,1", "too many"),
        ("train books.txt --cutoffs 3,0", "below the one before"),
        ("train books.txt --vocabulary tiny.arpa", "ARPA language model"),
        ("train tiny.arpa --counts", "lm mix"),
        ("train books.txt --held-out notes.txt", "jelinek-mercer"),
        ("train books.txt --memory 1M", "at least 512M"),
        ("train books.txt --memory lots", "like 800M"),
        ("train books.txt --min-count 9999", "none of the words"),
        ("train books.txt --quantize", ".rlm"),
        ("count books.txt", "name for a table"),
        ("mix tiny.arpa tiny.arpa --weights 1", "give 2"),
        ("mix tiny.arpa books.txt", "not an ARPA model"),
        ("prune tiny.arpa", "--threshold"),
        ("prune tiny.arpa --size 2", "--max-words"),
        ("word-pair books.txt --floor 1", "out of range"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(run, here, command, cause):
    result = run("lm", *command.split(), "-o", "out.arpa")
    assert (result.status, result.err.count("\n")) == (1, 1) and cause in result.err
    assert not (here / "out.arpa").exists()


def test_perplexity_names_a_model_folders_language(run, model):
    assert "add --language en" in run("lm", "perplexity", model, TEXT, "--language", "pt").err
    assert "built for another language" not in run("lm", "perplexity", model, TEXT).err
