import json
import subprocess
import sys
from importlib.metadata import version

import pytest

from support.sailing import CLIP, SPOKEN, TEXT


def test_the_main_job(run, tmp_path):
    built = run("build", TEXT, "--base", "none", "-o", tmp_path / "model")
    assert (built.status, built.out) == (0, "")
    heard = run("transcribe", CLIP.parent, "--model", tmp_path / "model", "--format", "tsv")
    assert (heard.status, heard.out, heard.err) == (0, f"sailing-clip\t{SPOKEN}\n", "")
    (tmp_path / "hyp.tsv").write_text(heard.out)
    (tmp_path / "ref.tsv").write_text(f"sailing-clip\t{SPOKEN} tide\n")
    lists = tmp_path / "ref.tsv", tmp_path / "hyp.tsv"
    assert run("wer", *lists, "--utterances").out.startswith("WER 6.67%")
    score = json.loads(run("wer", *lists, "--json", "--against", lists[0], "--html", tmp_path / "wer.html").out)
    expected = {"wer": 1 / 15, "substitutions": 0, "deletions": 1, "insertions": 0, "reference_words": 15}
    assert {key: score[key] for key in expected} == expected
    assert score["against"]["difference"] == 1 / 15
    assert "<del>tide</del>" in (tmp_path / "wer.html").read_text()


def test_the_version(run):
    assert run("--version").out == f"relisten {version('relisten')}\n"


def test_json_has_times_and_alternatives(run, model):
    result = json.loads(run("transcribe", CLIP, "--model", model, "--format", "json", "--alternatives", 2).out)
    assert (result["id"], result["text"], len(result["alternatives"])) == ("sailing-clip", SPOKEN, 2)
    times = [0, *(word[edge] for word in result["words"] for edge in ("start", "end")), result["duration"]]
    assert times == sorted(times)


def test_every_reading_has_confidences_and_the_network_shows_the_rivals(run, model):
    result = json.loads(run("transcribe", CLIP, "--model", model, "--format", "network", "--alternatives", 1).out)
    best, other = (
        {word["text"]: word["confidence"] for word in one["words"]} for one in (result, *result["alternatives"])
    )
    assert 0 < other["key"] < best["quay"] < best["tiller"] < 1
    (slot,) = (slot for slot in result["network"] if slot["rivals"][0][0] == "quay")
    assert slot["rivals"][1][0] == "key"
    alone = json.loads(run("transcribe", CLIP, "--format", "json").out)
    assert "network" not in alone
    assert 0 <= min(word["confidence"] for word in alone["words"]) < 0.5


def test_pass_2_and_the_model_can_be_left_out(run, model):
    assert run("transcribe", CLIP, "--model", model, "--no-rescore").out == SPOKEN.replace("quay", "key") + "\n"
    assert "for the key before" in run("transcribe", CLIP).out


def test_a_bad_recording_costs_only_itself(run, tmp_path, model):
    bad = tmp_path / "bad.wav"
    bad.write_text("no audio")
    result = run("transcribe", bad, CLIP, "--model", model)
    assert (result.status, result.out) == (1, SPOKEN + "\n")
    assert result.err.startswith(f"relisten: error: {bad}: ")
    assert result.err.endswith(f"1 of 2 files failed:\nrelisten:   {bad}\n")


def test_tables_on_their_own(run, tmp_path):
    assert run("lm", "train", TEXT, "-o", tmp_path / "a.arpa.gz", "--order", 3).status == 0
    assert run("lm", "convert", tmp_path / "a.arpa.gz", tmp_path / "a.rlm").status == 0
    text = tmp_path / "text"
    text.write_text("Reef the zzqv.")
    one, other = (json.loads(run("lm", "perplexity", tmp_path / n, text, "--json").out) for n in ("a.arpa.gz", "a.rlm"))
    assert one == other
    assert (one["tokens"], one["oov"]) == (4, 1)


@pytest.mark.parametrize(
    "arguments",
    [
        ("build", "absent.txt", "-o", "model"),
        ("build", CLIP, "-o", "model"),
        ("transcribe", "absent.wav"),
        ("build", TEXT, "-o", "model", "--base", "absent"),
        ("build", TEXT, "-o", "model", "--weight", 1),
        ("build", TEXT, "-o", "model", "--words", "absent.txt"),
        ("transcribe", TEXT),
        ("transcribe", CLIP, CLIP, "--format", "srt"),
        ("transcribe", CLIP, "-o", CLIP),
        ("transcribe", CLIP, CLIP, "--lm", CLIP, "--jobs", 2),
        ("recipe", "streaming", "--data", ".", "-o", "results"),
        ("transcribe", CLIP, "--hotwords", CLIP),
        ("tune", ".", "--model", "."),
        ("recipe", "adaptation", "--data", ".", "-o", "results"),
        ("transcribe", CLIP, "--model", "."),
        ("wer", CLIP, TEXT),
        ("lm", "train", TEXT, "-o", "model.txt"),
        ("lm", "convert", TEXT, "model.rlm"),
        ("lm", "perplexity", CLIP, TEXT),
        ("recipe", "english", "--data", ".", "-o", "results"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_bad_input_gets_one_line_and_leaves_nothing(run, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
    assert result.err.startswith("relisten: error: ")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments",
    [
        ("sing",),
        ("build", TEXT),
        ("transcribe", CLIP, "--preset", "x"),
        ("transcribe", CLIP, "--alternatives", 1),
        ("transcribe", CLIP, "--format", "network"),
        ("transcribe", CLIP, "--boost", 2),
        ("transcribe", CLIP, "--jobs", 2, "--scheduler", "x"),
        ("listen", "--stdin", "--device", 1),
        ("listen", "--rate", 8000),
    ],
)
def test_bad_usage_exits_with_2(run, arguments):
    assert run(*arguments).status == 2


@pytest.mark.parametrize(
    "module", ["relisten.cli", "relisten.decoder.batch.run", "relisten.recipes.harness.timed_decoding"]
)
def test_help_a_batchs_parent_and_the_timed_baseline_do_not_import_numba(module):
    subprocess.run([sys.executable, "-c", f"import sys, {module}; assert 'numba' not in sys.modules"], check=True)


def test_a_report_never_replaces_an_input(run, tmp_path):
    path = tmp_path / "ref"
    path.write_text("u1 hello\n")
    assert (run("wer", path, path, "--html", path).status, path.read_text()) == (1, "u1 hello\n")
