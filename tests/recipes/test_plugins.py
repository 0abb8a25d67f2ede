import json
import shutil

from relisten.recipes.plugins import experiment
from relisten.recipes.plugins.report import report
from support import jargon


class Mishearing:
    """A host that gets one term only in its biased decoding, which also loops."""

    def __init__(self, network, plugin):
        pass

    def first(self, audio):
        return jargon.SPOKEN.replace("grafana", "griffin a")

    def second(self, audio, first):
        return jargon.SPOKEN + " node" * 6


def test_it_scores_a_host_and_times_the_scorer(tmp_path, monkeypatch):
    (tmp_path / "field/speech").mkdir(parents=True)
    shutil.copy(jargon.TEXT, tmp_path / "field/text.txt")
    shutil.copy(jargon.CLIP, tmp_path / "field/speech/a.flac")
    (tmp_path / "field/speech/transcripts.tsv").write_text(f"a\t{jargon.SPOKEN}\n")
    monkeypatch.setattr(experiment, "FasterWhisper", Mishearing)
    results = experiment.run(tmp_path / "field", tmp_path / "out", faster_whisper="base")
    alone, biased, _, merged = results["hosts"]["faster-whisper base"]["systems"].values()
    assert [system["wer"] * 12 for system in (alone, biased, merged)] == [2, 6, 0]
    assert (alone["terms"]["missed"], merged["terms"]["missed"]) == (1, 0)
    assert results["scoring"]["largest_difference"] < 1e-3
    assert "relisten, in a batch" in report({"machine": "this one", **json.loads(json.dumps(results))}).as_text()
