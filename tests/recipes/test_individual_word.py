"""The recipe on synthetic text and one synthetic clip. This checks its workings and measures nothing."""

import json
import shutil

from relisten.lm.individual.parameters import FORMS
from support import topics
from support.sailing import TEXT


def test_it_runs_on_a_users_corpus_and_leaves_copies_out(run, tmp_path, corpus):
    for seed, part in enumerate(("train", "dev", "test")):
        (corpus / part).mkdir()
        (corpus / part / "topics.txt").write_text(topics.as_text(topics.documents(seed, 3 if seed else 12)))
    for part in ("train", "test"):
        shutil.copy(TEXT, corpus / part)
    first = run("recipe", "individual-word", "--data", corpus, "-o", tmp_path / "out")
    assert first.status == 0, first.err
    results = json.loads((tmp_path / "out/results.json").read_text())
    text = results["texts"]["en"]
    systems = results["speech"]["systems"]
    assert text["test"]["copies_left_out"] == 1
    assert all(text["models"][name]["3"]["test"] < text["global"]["3"] for name in FORMS if not FORMS[name].posterior)
    assert systems["combined"]["wer"] == 0
    assert all(f"Table {number})" in first.out for number in (5, 10, 14, 17))
    again = run("recipe", "individual-word", "--data", corpus, "-o", tmp_path / "out")
    assert again.out == first.out
    assert "making" not in again.err
