"""`lm hybrid` and `lm adapt`. The treebank is a synthetic language with Portuguese words."""

import pytest

from released.terminal import run

OPTIONS_BY_GRAMMAR = {
    "joint": "",
    "factored": "--form factored",
    "pos": "--form pos --smoothing witten-bell",
    "interpolation": "--large treebank-large.txt",
    "backoff": "--large treebank-large.txt --combine backoff",
    "normalised-backoff": "--large treebank-large.txt --combine normalised-backoff",
}


@pytest.mark.parametrize("name", OPTIONS_BY_GRAMMAR)
def test_each_grammar_from_a_treebank(terminal, name):
    run(f"lm hybrid treebank.conllu -o {name} --language pt --own-classes 2 {OPTIONS_BY_GRAMMAR[name]}")
    terminal.check(f"lm perplexity {name} treebank-test.txt --language pt --json")


def test_induced_classes_and_exporting(terminal):
    run("lm hybrid sailing.txt -o induced --classes 8 --own-classes 5")
    terminal.check_file("induced/hybrid.json")
    terminal.check("lm perplexity induced held-out.txt --json")
    run("lm export induced -o induced.rlm")
    terminal.check("lm perplexity induced.rlm held-out.txt --json")


@pytest.mark.parametrize(
    ("output", "options"), [("shared.rlm", ""), ("paper.rlm", "--rule paper"), ("adapted-hybrid", "--hybrid")]
)
def test_selective_adaptation(terminal, output, options):
    run(f"lm adapt treebank.conllu --large treebank-large.txt -o {output} --language pt {options}")
    terminal.check(f"lm perplexity {output} treebank-test.txt --language pt --json")
