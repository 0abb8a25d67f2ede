"""`Plugin`: the prompt, the logits processor and the merge."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import relisten

FIRST = "We keep the orders in post cross, and it is fast. Then we go home."
TOKENS = ["<|start|>", " in", " post", "gres", " cross", ",", " é", "<|end|>"]


@pytest.fixture(scope="module")
def plugin():
    return relisten.Plugin(hotwords=["Postgres", "Kubernetes"])


def tokenizer(space):
    spelled = [token.replace(" ", space) for token in TOKENS]
    return SimpleNamespace(get_vocab=lambda: {token: number for number, token in enumerate(spelled)})


def test_the_prompt_has_only_the_terms_that_sound_like_something_said(plugin):
    assert plugin.prompt_terms(FIRST) == ["Postgres"]
    assert plugin.prompt_terms("Then we go home.") == plugin.prompt_terms("") == []


@pytest.mark.parametrize(
    "second",
    [
        "We keep the orders in Postgres, and it is fast. Then we go home.",
        "we keep the orders in postgres and",
        "We keep the orders in Postgres, and it is fast. " + "Kubernetes, " * 50,
        "Kubernetes. We keep the Kubernetes in Postgres, and it is fast.",
    ],
)
def test_a_term_is_taken_from_the_second_transcript_but_no_skip_loop_or_invention(plugin, second):
    assert plugin.merge(FIRST, second) == FIRST.replace("post cross", "Postgres")


def test_words_that_only_resemble_a_term_stay(plugin):
    first = "Put it in the post office now."
    assert plugin.merge(first) == plugin.merge(first, first) == first
    assert plugin.merge("", "Postgres") == ""


@pytest.mark.parametrize("space", ["Ġ", "▁"])
def test_the_processor_steers_each_hypothesis_towards_the_term_that_it_has_begun(plugin, space):
    processor = plugin.logits_processor(SimpleNamespace(tokenizer=tokenizer(space)))
    scores = np.zeros((2, len(TOKENS) + 3), np.float32)  # a network may have more outputs than tokens
    scores[:, 4] = 1
    scores[:, 6] = -np.inf
    fused = processor(np.array([[0, 1, 2], [0, 2, 1]]), scores)
    assert [TOKENS[token] for token in fused.argmax(axis=1)] == ["gres", " cross"]
    assert (fused.dtype, fused[0, 6]) == (np.float32, -np.inf)
    unweighted = plugin.logits_processor(tokenizer(space), weight=0)
    assert np.array_equal(unweighted(np.array([[0], [0]]), scores), scores)


def test_bad_arguments_get_a_line(plugin):
    for call, cause in [
        (relisten.Plugin, "a model, or hotwords"),
        (lambda: plugin.merge(["a"]), "join its segments"),
        (lambda: plugin.logits_processor("openai/whisper-tiny"), "is no tokenizer"),
        (lambda: plugin.logits_processor(tokenizer("")), "marks no word starts"),
    ]:
        with pytest.raises(relisten.InputError, match=cause):
            call()


def test_neither_torch_nor_transformers_is_imported():
    program = "import sys; sys.modules.update(torch=None, transformers=None); import relisten; relisten.Plugin"
    subprocess.run([sys.executable, "-P", "-c", program], check=True)
