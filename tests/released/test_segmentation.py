"""`lm segment` and `lm kwic`."""

import pytest

from released.terminal import run

SEGMENT = "lm segment vi-raw.txt --words vi-words.txt"
OPTIONS_BY_MODEL = {
    "best": "",
    "new": "--nbest 3",
    "all": "--nbest 3 --variant all",
    "boosted": "--nbest 3 --variant boosted",
    "pooled": "--nbest 3 --variant pooled",
    "expected": "--method expected",
    "learned": "--segmented vi-segmented.txt",
}


@pytest.mark.parametrize("options", ["--method best", "--method longest", "--method maximum", "--nbest 2"])
def test_each_segmenter(terminal, options):
    terminal.check(f"{SEGMENT} {options}")


@pytest.mark.parametrize("name", OPTIONS_BY_MODEL)
def test_each_way_of_counting(terminal, name):
    run(f"{SEGMENT} -o vi-{name}.arpa {OPTIONS_BY_MODEL[name]}")
    terminal.check(f"lm perplexity vi-{name}.arpa vi-segmented.txt --tokenized --json")


def test_the_kwic_sheet(terminal):
    run("lm kwic vi-raw.txt --words vi-words.txt --limit 1 -o sheet.tsv")
    terminal.check_file("sheet.tsv")
