"""`lm individual` and `lm export`."""

import pytest

from released.terminal import run

MODELS = (
    "combined linear exponential weighted weighted-exponential linear-weighted-exponential linear-frequency "
    "exponential-frequency weighted-frequency weighted-exponential-frequency posterior-linear posterior-exponential "
    "posterior-weighted posterior-linear-frequency posterior-weighted-frequency"
).split()


@pytest.mark.parametrize("name", MODELS)
def test_each_model(terminal, name):
    terminal.check(f"lm individual sailing.txt -o {name} --model {name}")
    terminal.check(f"lm perplexity {name} held-out.txt --json")


def test_fitting_and_exporting(terminal):
    terminal.check("lm individual sailing.txt -o fitted --held-out held-out.txt")
    terminal.check_file("fitted/individual.json")
    run("lm export fitted -o triggered.arpa --cues anchor,tide")
    terminal.check("lm perplexity triggered.arpa held-out.txt --json")
    run("lm export fitted -o topical.arpa --topic held-out.txt")
    terminal.check("lm perplexity topical.arpa held-out.txt --json")
