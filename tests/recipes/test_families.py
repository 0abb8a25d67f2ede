"""The recipe on one synthetic clip, and its trial on made-up lattices. This checks their workings."""

import shutil
from types import SimpleNamespace

import pytest

import relisten
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.traits import LatticeTraits
from relisten.decoder.lattice.weights import WeightGrid, Weights
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.families import lattice_sets
from relisten.recipes.families.trial import Trial
from relisten.recipes.harness.kept_lattices import DecodedSpeech
from support.engines import WHISPER, open_recogniser
from support.language_models import train
from support.sailing import CLIP, SPOKEN, TEXT


def test_the_setting_and_the_weights_are_chosen_on_dev_alone():
    lattice = Lattice.from_arcs(
        ["job", "jib"], [0, 1], source=[0, 0], target=[1, 1], word=[0, 1], acoustic=[0, -1], start=0, end=1
    )
    dev, test = (DecodedSpeech({"a": word}, {"a": [lattice]}, 1.0, "") for word in ("jib", "job"))
    weights = Weights(language=0.01, word=0.0)
    spec = SimpleNamespace(
        options=SimpleNamespace(language="en"),
        traits=LatticeTraits(weights=weights),
        weights=weights,
        tuning_grid=WeightGrid([[(0.01, 0.0)], [(5.0, 0.0)]], {}),
    )

    def favouring(word):
        return lambda: (HashedTable.from_model(train([["job"], ["jib"], *[[word]] * 9], 1)), None)

    trial = Trial(spec, lambda model: model, str.split, dev, {"test": test})
    result = trial.run({"job": favouring("job"), "jib": favouring("jib")})
    assert (result["setting"], result["weights"]["language"]) == ("jib", 5.0)
    assert (result["tuned"]["test"], result["untuned"]["test"]) == ({"a": "jib"}, {"a": "job"})


def test_a_users_field_is_measured_once(run, tmp_path, monkeypatch):
    open_recogniser(WHISPER)
    monkeypatch.setitem(lattice_sets.ENGINES, "whisper", WHISPER)
    field = tmp_path / "data/fields/sailing"
    (field / "speech").mkdir(parents=True)
    shutil.copy(TEXT, field / "text.txt")
    shutil.copy(CLIP, field / "speech/a.flac")
    (field / "speech/transcripts.tsv").write_text(f"a\t{SPOKEN}\n")
    command = ("recipe", "families", "--data", tmp_path / "data", "-o", tmp_path / "out", "--only", "sailing-whisper")

    first = run(*command, "--part", "dev")
    assert first.status == 0, first.err
    assert not (tmp_path / "out/sailing/test").exists()
    again = run(*command, "--part", "dev")
    assert (again.out, "making" in again.err) == (first.out, False)
    results = relisten.recipe("families", tmp_path / "data", tmp_path / "out", only="sailing-whisper")
    assert list(results["pooled"]) == ["n-gram", "individual-word", "hybrid", "hybrid and individual-word"]
    for pooled in results["pooled"].values():
        assert pooled["words"] == len(SPOKEN.split())
        assert pooled["tuned"]["wer"] < 0.3
    with pytest.raises(relisten.InputError, match="choose from: sailing-whisper, sailing-wav2vec2"):
        relisten.recipe("families", tmp_path / "data", tmp_path / "out", only="sailing")
