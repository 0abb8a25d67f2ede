import relisten
from relisten.recipes.alignment.conditions import Trial, TrueWord, omitted_and_added
from relisten.recipes.alignment.fitting import fit_calibration
from relisten.recipes.alignment.scoring import score_alignment


def test_the_recipe_runs_on_a_users_data(corpus, tmp_path):
    conditions = relisten.recipe("alignment", corpus, tmp_path / "out")["conditions"]
    assert conditions["true"]["inside"] == [14, 14]
    assert conditions["true"]["peak_bytes"] > 0
    assert "Inside their utterance" in (tmp_path / "out/report.html").read_text()


def test_the_calibration_is_fitted(corpus):
    assert len(fit_calibration("sphinx", [corpus])) == 5


def test_passages_of_each_kind_are_made():
    trial = omitted_and_added({str(number): f"w{number} " * 20 for number in range(100)})
    spoken = {word.utterance for word in trial.words} - {None}
    assert spoken == set(trial.recorded) - set(trial.omitted)
    assert {"0", "18", *map(str, range(30, 40))} <= set(trial.omitted)
    assert not {"2", "6", "99", *map(str, range(60, 70))} & set(trial.recorded)
    assert sum(word.utterance == "10" for word in trial.words) == 15
    assert "10" in trial.shortened


def test_each_kind_of_fault_is_counted():
    due = [TrueWord("in", "a"), TrueWord("late", "a"), TrueWord("lost", "a")]
    trial = Trial(["a", "b"], [*due, TrueWord("added", None), TrueWord("forced", None)], omitted=["b"])
    words = [("in", 0.0, 1.0), ("late", 1.9, 2.2), ("forced", 2.2, 2.5)]
    result = {
        "words": [{"text": text, "start": start, "end": end, "confidence": 1.0} for text, start, end in words],
        "unspoken": [{"text": "lost added", "index": 2}],
        "unscripted": [{"start": 1.0, "end": 1.9}, {"start": 2.5, "end": 4.0}],
    }
    assert score_alignment(result, trial, {"a": (0.0, 2.0), "b": (2.0, 4.0)}) == {
        "inside": [1, 3],
        "spoken_words_marked": [1, 3],
        "added_words_marked": [1, 2],
        "added_passages_marked": [0, 1],
        "omitted_seconds_marked": [1.5, 2.0],
        "omitted_passages_marked": [1, 1],
        "false_unscripted": [1, 2],
        "area_under_roc": None,
    }
