"""The `lm` commands for n-gram models."""

import pytest

from released.terminal import run

SMOOTHING_METHODS = (
    "modified-kneser-ney kneser-ney kneser-ney-backoff good-turing witten-bell witten-bell-interpolated absolute "
    "linear jelinek-mercer weighted-average add-k add-one jeffreys-perks add-k-backoff"
).split()
OPTIONS_BY_FILE = {
    "default.rlm": "",
    "default.arpa.gz": "",
    "quantised.rlm": "--quantize",
    "trigram.lm.bin": "--order 3",
    "cut.rlm": "--cutoffs 0,1",
    "commonest.rlm": "--max-words 40",
    "closed.rlm": "--min-count 2 --closed",
    "discounted.rlm": "--smoothing witten-bell --discount 2",
    "held-out.rlm": "--smoothing jelinek-mercer --held-out held-out.txt",
}


@pytest.mark.parametrize("method", SMOOTHING_METHODS)
def test_each_smoothing_method(terminal, method):
    run(f"lm train sailing.txt -o {method}.arpa --order 3 --smoothing {method}")
    terminal.check(f"lm perplexity {method}.arpa held-out.txt --json")


@pytest.mark.parametrize("file", OPTIONS_BY_FILE)
def test_each_format_and_option(terminal, file):
    run(f"lm train sailing.txt -o {file} {OPTIONS_BY_FILE[file]}")
    terminal.check(f"lm perplexity {file} held-out.txt --json")


def test_counts_and_arpa_files(terminal):
    run("lm count tiny.txt -o tiny.counts --order 2")
    run("lm pool tiny.counts tiny.counts --weights 1,0.5 -o pooled.counts")
    run("lm train pooled.counts --counts -o pooled.rlm --order 2")
    run("lm convert pooled.rlm pooled.arpa")
    for file in ("tiny.counts", "pooled.counts", "pooled.arpa"):
        terminal.check_file(file)
    terminal.check("lm perplexity pooled.arpa held-out.txt")


def test_mixing(terminal):
    run("lm train sailing.txt -o first.rlm --order 3")
    run("lm train demo.txt tiny.txt -o second.rlm --order 2")
    terminal.check("lm mix first.rlm second.rlm --held-out held-out.txt -o mixed.rlm")
    terminal.check("lm perplexity mixed.rlm held-out.txt --json")


@pytest.mark.parametrize("option", ["threshold=1e-3", "size=400", "max-words=50"])
def test_pruning(terminal, option):
    run("lm train sailing.txt -o whole.rlm --order 3")
    run(f"lm prune whole.rlm --{option} -o pruned-{option}.rlm")
    terminal.check(f"lm perplexity pruned-{option}.rlm held-out.txt --json")


def test_the_word_pair_grammar(terminal):
    terminal.check("lm word-pair sailing.txt -o pairs.arpa")
    terminal.check("lm word-pair sailing.txt -o pairs.arpa --json")
    terminal.check("lm perplexity pairs.arpa held-out.txt --json")
