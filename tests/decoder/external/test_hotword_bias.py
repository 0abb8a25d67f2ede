"""`rescore --hotwords` on lattices, n-best lists and CTC scores."""

import json

import numpy as np
import pytest

import relisten
from support.external import FILES

LABELS = [*"_ abcdefghijklmnopqrstuvwxyz"]


def best(path, **options):
    [outcome] = relisten.rescore(path, **options)
    return outcome.transcript.text.lower()


@pytest.mark.parametrize("name", ["links", "kaldi text"])
def test_a_path_gains_by_a_whole_hotword_and_loses_by_a_suppressed_one(tmp_path, name):
    (tmp_path / "words.txt").write_text("<eps> 0\nTAKE 1\nTHE 2\nKILLER 3\nTILLER 4\n")
    path = tmp_path / "a.lat"
    path.write_bytes(FILES[name] if name == "links" else b"a\n0 1 1 0,0,\n1 2 2 0,0,\n2 3 3 0,1,\n2 3 4 0,9,\n3\n\n")
    assert best(path) == best(path, hotwords=["hold the tiller"]) == "take the killer"
    for hotwords in (["Tiller"], ["Tiller's"], ["take the tiller"], {"killer": -1}):
        assert best(path, hotwords=hotwords) == "take the tiller"


def test_a_list_is_reranked_and_a_hotword_that_it_lacks_is_put_in(run, tmp_path):
    lists = {"a": ["call the vendor", "call the Zorbix"], "b": ["we run cooper netties here"]}
    records = [
        {"id": name, "hypotheses": [{"text": text, "score": -9 - rank} for rank, text in enumerate(texts)]}
        for name, texts in lists.items()
    ]
    (tmp_path / "lists.jsonl").write_text("\n".join(map(json.dumps, records)))
    (tmp_path / "terms.txt").write_text("Zorbix\nKubernetes\n")
    result = run("rescore", tmp_path / "lists.jsonl", "--hotwords", tmp_path / "terms.txt")
    assert result.out == "call the Zorbix\nwe run Kubernetes here\n"
    weak = run("rescore", tmp_path / "lists.jsonl", "--hotwords", tmp_path / "terms.txt", "--lm-weight", 0.01)
    assert weak.out.startswith("call the vendor\n")
    assert run("rescore", tmp_path / "lists.jsonl", "--boost", 2).status == 2


def test_the_ctc_search_spells_a_hotword_that_the_model_lacks(model):
    scores = 20.0 * np.eye(len(LABELS))[[frame for letter in "take the" for frame in (LABELS.index(letter), 0)]]
    faint = 3.0 * np.eye(len(LABELS))[[LABELS.index(letter) for letter in " zorbix"]]
    faint[:, 0] = 2
    scores = np.vstack((scores, 5 * faint - 12 * (faint == 0) - 4 * (faint == 3)))
    assert "zorbix" not in relisten.Rescorer(model).decode(scores, LABELS).text
    assert relisten.Rescorer(model, hotwords=["Zorbix"]).decode(scores, LABELS).text == "take the Zorbix"
