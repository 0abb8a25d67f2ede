"""The commands recipe on a user's corpus of synthetic speech, and its fitting on made-up trials."""

import numpy as np
import soundfile

import relisten
from relisten.recipes.commands.fitting import Tally, fit_calibration, tally
from relisten.recipes.commands.trials import Trial
from support.sailing import CLIP, RATE, SAMPLES, SPOKEN


def test_the_fit_separates_what_the_evidence_separates():
    trials = [
        Trial("a", "go", [("go", [0.1])]),
        Trial("a", "go", [("go", [0.2])]),
        Trial("a", "go", [("no", [0.9])]),
        Trial("a", "go", []),
        Trial("a", "", [("go", [0.8])]),
        Trial("a", "", []),
    ]
    fitted = fit_calibration(trials)
    assert tally(trials, fitted) == Tally(commands=4, found=2, mistaken=0, others=2, accepted=0)
    assert tally(trials, fitted._replace(threshold=0)) == Tally(commands=4, found=2, mistaken=1, others=2, accepted=1)


def test_the_recipe_finds_sentences_and_rejects_the_others(run, tmp_path):
    words = relisten.Recogniser(grammar=[SPOKEN]).transcribe(CLIP).words
    (tmp_path / "data/dev").mkdir(parents=True)
    lines = []
    for name, part in enumerate((words[:3], words[3:6], words[6:11], words[11:])):
        speech = SAMPLES[round(part[0].start * RATE) : round(part[-1].end * RATE)]
        soundfile.write(tmp_path / f"data/dev/u{name}.wav", np.pad(speech, RATE // 4), RATE)
        lines.append(f"u{name}\t{' '.join(word.text for word in part)}\n")
    (tmp_path / "data/dev/transcripts.tsv").write_text("".join(lines))
    result = run("recipe", "commands", "--data", tmp_path / "data", "-o", tmp_path / "out", "--part", "dev")
    assert "Fitted to these trials" in result.out
    sentences = relisten.recipe("commands", tmp_path / "data", tmp_path / "out", part="dev")["conditions"]["Sentences"]
    assert sentences["found"] >= 3
    assert (sentences["others"], sentences["accepted"]) == (4, 0)
