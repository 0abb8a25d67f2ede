"""`build`: what each kind of model folder holds, and what it recognises."""

from pathlib import Path

import pytest

import relisten
from released.terminal import run

OPTIONS_BY_MODEL = {
    "plain": "",
    "order-3": "--order 3",
    "unigram": "--first-pass unigram",
    "word-pair": "--first-pass word-pair --floor 0.05",
    "bigram": "--first-pass bigram",
    "individual": "--second-pass individual",
    "hybrid": "--second-pass hybrid",
    "listed-words": "--words hotwords.txt",
}


@pytest.mark.parametrize("name", OPTIONS_BY_MODEL)
def test_a_model_of_the_text_alone(terminal, golden, name):
    run(f"build sailing.txt -o {name} --base none {OPTIONS_BY_MODEL[name]}")
    terminal.check_file(f"{name}/model.json")
    golden.check_value(f"ls {name}", {path.name: "present" for path in sorted(Path(name).iterdir())})
    terminal.check(f"lm perplexity {name} held-out.txt --json")
    terminal.check(f"transcribe sailing.flac --model {name} --format ctm")


def test_a_model_on_the_stock_base(terminal, golden):
    golden.check_value("build('demo.txt', 'jargon')", relisten.build("demo.txt", "jargon"))
    terminal.check_file("jargon/model.json")
    terminal.check_file("jargon/guessed.txt")
    terminal.check("lm perplexity jargon held-out.txt --json")
    terminal.check("transcribe demo.flac --model jargon --format json --alternatives 2")


@pytest.mark.usefixtures("sailing_model")
def test_a_model_on_another_model(terminal):
    run("build demo.txt -o stacked --base sailing --weight 0.3 --no-guess")
    terminal.check_file("stacked/model.json")
    terminal.check_file("stacked/left-out.txt")
    terminal.check("lm perplexity stacked held-out.txt --json")
