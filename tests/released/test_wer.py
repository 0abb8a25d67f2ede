"""`wer`."""

import pytest


@pytest.mark.parametrize(
    "options",
    ["", "--utterances --alignments", "--against wer-baseline.tsv", "--json --against wer-baseline.tsv", "--tokenized"],
)
def test_each_report(terminal, options):
    terminal.check(f"wer wer-reference.tsv wer-hypothesis.tsv {options}".strip())
