import gzip
import json
import shutil
from xml.etree import ElementTree

import kaldifst
import numpy as np
import pytest
import soundfile

import relisten
from support.external import FILES, KALDI_TEXT, LISTED, NBEST, SLF_LINKS, WORDS, plain_archive
from support.sailing import CLIP, RATE, SAMPLES, TEXT


@pytest.fixture
def saved(tmp_path):
    """Under a name that says nothing of the format."""
    (tmp_path / "in").mkdir()
    (tmp_path / "in/words.txt").write_text(WORDS)

    def save(content, name="a.dat"):
        (tmp_path / "in" / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "in" / name

    return save


def texts(*arguments, **options):
    return [one.error or one.transcript.text for one in relisten.rescore(*arguments, **options)]


@pytest.mark.parametrize("name", FILES)
def test_each_format_is_told_rescored_and_printed_as_it_came(run, model, saved, name):
    path = saved(gzip.compress(FILES[name]), "a.dat.gz")
    own, new = (
        [text for text, _ in LISTED] if name in ("nbest", "moses", "vosk") else ("TAKE THE KILLER", "TAKE THE TILLER")
    )
    assert run("rescore", path, "--format", "tsv").out == f"a\t{own}\n"
    assert run("rescore", path.parent, "--model", model, "--format", "tsv").out == f"a\t{new}\n"


@pytest.mark.parametrize("name", ["links", "nodes", "kaldi text", "kaldi binary"])
def test_times_and_scores_are_the_same_in_each_format(saved, name):
    [one] = relisten.rescore(saved(FILES[name]), alternatives=1)
    assert [(word.start, word.end) for word in one.transcript.words] == [(0, 0.3), (0.3, 0.4), (0.4, 0.8)]
    assert one.transcript.alternatives[0].score == pytest.approx(-11, abs=0.01)


@pytest.mark.parametrize("written", ["slf", "kaldi", "nbest"])
@pytest.mark.parametrize("name", ["links", "kaldi binary", "vosk"])
def test_what_is_written_reads_back_with_the_new_scores(model, saved, tmp_path, name, written):
    options = {"lm_weight": 10, "unknown": 0, "alternatives": 1}
    [first] = relisten.rescore(saved(FILES[name]), model, format=written, output=tmp_path / "out", **options)
    [again] = relisten.rescore(first.output, words=tmp_path / "in/words.txt", alternatives=1)
    assert (again.id, again.transcript.text) == ("a", first.transcript.text)
    assert again.transcript.alternatives[0].score == pytest.approx(first.transcript.alternatives[0].score, abs=0.01)


def test_every_output_format_and_the_picture(run, model, saved):
    path = saved(SLF_LINKS.replace("THE", "<&"))
    for name in ("text", "json", "network", "ctm", "srt", "vtt"):
        assert "TILLER" in run("rescore", path, "--model", model, "--format", name).out
    labels = [one.text for one in ElementTree.fromstring(run("rescore", path, "--format", "svg").out)]
    assert {"<& 1.00", "KILLER 0.72", "TILLER 0.28"} <= set(labels)
    assert "times, so they are made up" in run("rescore", saved(NBEST), "--format", "srt").err
    assert "add -o DIR" in run("rescore", path.parent, path, "--format", "svg").err


def test_old_scores_are_kept_by_their_share_or_taken_out(model, saved):
    path = saved(KALDI_TEXT)

    def gap(**options):
        [one] = relisten.rescore(path, model, alternatives=1, **options)
        return one.transcript.alternatives[0].score * (1 if "KILLER" in one.transcript.text else -1)

    assert gap(keep=1) == gap(old_lm=model, unknown=0) == pytest.approx(-11, abs=0.01)
    assert gap(keep=0) > 0
    assert gap(keep=0.25) == pytest.approx(0.75 * gap(keep=0) + 0.25 * gap(keep=1), abs=0.01)


def test_hypotheses_are_scored_as_spoken(tmp_path):
    (tmp_path / "text").write_text("it costs five million dollars\nit costs five dollars a mile\n" * 3)
    relisten.train_lm(tmp_path / "text", tmp_path / "lm.arpa", closed=True)
    rescorer = relisten.Rescorer(tmp_path / "lm.arpa")
    listed = [("It costs $9 million.", -9), ("It costs $5 million!", -9.2), ("it costs five million dollars", -9.2)]
    best = rescorer.rerank(listed, alternatives=2)
    assert [one.score for one in best.alternatives] == [0, pytest.approx(-5, abs=4)]
    assert best.alternatives[1].text == "It costs $9 million."
    assert rescorer.rerank([("it costs zlotys", -5), ("it costs five", -25)]).text == "it costs zlotys"
    assert rescorer.rerank(["it cost five dollars", "it costs five dollars"]).text == "it costs five dollars"
    assert rescorer.rerank([]).text == ""
    near = [{"text": "it cost five dollars", "score": -0.1}, {"text": "it costs five dollars", "score": -2.1}]
    assert [rescorer.rerank(near, means=means).text for means in (True, False)] == [one["text"] for one in near]
    with pytest.raises(relisten.InputError, match="pairs of a text and its score"):
        rescorer.rerank([(-1, "it")])


def test_a_clash_of_case_is_resolved_and_one_of_language_named(run, saved, tmp_path):
    (tmp_path / "text").write_text("TAKE THE TILLER\n")
    relisten.train_lm(tmp_path / "text", tmp_path / "lm.arpa", language=None)
    result = run("rescore", saved(NBEST), "--lm", tmp_path / "lm.arpa")
    assert (result.out, "Take is scored as TAKE" in result.err) == ("Take the tiller!\n", True)
    assert (
        "lacks 100%" in run("rescore", saved('{"text": "ein zwei drei vier fünf"}'), "--lm", tmp_path / "lm.arpa").err
    )


@pytest.mark.parametrize("family", ["individual", "hybrid"])
def test_every_family_serves(saved, tmp_path, family):
    relisten.build(TEXT, tmp_path / "model", base="none", second_pass=family)
    files = [saved(FILES[name], name) for name in ("links", "nbest")]
    assert texts(files, tmp_path / "model") == ["TAKE THE TILLER", "Take the tiller!"]
    labels = list("_ tilerk")
    scores = 20 * np.eye(8)[[2, 3, 4, 0, 4, 5, 6]]
    scores[0, 7] = 21
    assert relisten.Rescorer(tmp_path / "model").decode(scores, labels).text == "tiller"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SLF_LINKS.replace("J=3 S=2 E=3", "J=3 S=2 E=1"), "cycle"),
        (SLF_LINKS.replace("J=3 S=2 E=3", "J=3 S=2 E=9"), "line 11: E= is missing, or names a node that does not"),
        (SLF_LINKS.replace("N=4", "N=5").replace("I=3", "I=4 t=1\nI=3"), "dangling"),
        (SLF_LINKS[:-33], "cut short"),
        (SLF_LINKS.replace("a=-21", "a=x"), "line 11: a=x is no number"),
        (KALDI_TEXT[:-3], "state 3 is dangling"),
        (KALDI_TEXT.replace("2 3 4", "2 1 4"), "cycle"),
        (KALDI_TEXT.replace("2 3 4", "2 3 44"), "lacks number 44"),
        (FILES["kaldi binary"][:-9], "cut short"),
        (NBEST[:-9], "line 1: is not JSON"),
        (NBEST.replace("-60.0", "NaN"), "no number"),
        ("take the tiller\n", "is no lattice"),
        (b"", "is empty"),
        (SLF_LINKS[:-7], "last line is cut short"),
        (KALDI_TEXT.replace("\n\n", "\n3 1\n"), "line 7"),
    ],
)
def test_a_fault_gets_one_line(run, saved, content, cause):
    path = saved(content)
    result = run("rescore", path)
    assert (result.status, result.out, result.err.count("\n")) == (1, "", 1)
    assert cause in result.err
    assert str(path) in result.err


def test_what_comes_before_a_fault_and_other_files_are_still_rescored(saved):
    cut = saved(FILES["kaldi binary"] + b"b" + FILES["kaldi binary"][:-9])
    whole = saved(SLF_LINKS, "b")
    assert [text[-6:] for text in texts([cut, whole])] == ["KILLER", " again", "KILLER"]


def test_one_bad_lattice_does_not_take_an_archive_along(saved):
    archive = saved(KALDI_TEXT.replace("2 3 4", "2 1 4") + KALDI_TEXT + "empty \n\n" + "cut \n")
    assert [text[-6:] for text in texts(archive)] == [" again", "KILLER", "", " again"]


def test_lists_as_people_write_them(saved, tmp_path):
    rows = [("a", "yes", -10), ("a", "yes it is,", -11), ("b", "no", -float("inf")), ("a", "again", -3)]
    path = saved("\n".join(json.dumps({"id": name, "text": text, "logprob": score}) for name, text, score in rows))
    assert [one.output.read_text() for one in relisten.rescore(path, output=tmp_path / "out")] == [
        "yes\n",
        "no\n",
        "again\n",
    ]
    [archive, *_] = relisten.rescore(path, format="kaldi", word_bonus=1)
    assert texts(saved(archive.text)) == ["yes it is,"]


def test_saved_lattices_rescore_to_the_same_transcript(run, model, tmp_path):
    long = tmp_path / "long.wav"
    soundfile.write(long, np.tile(np.pad(SAMPLES, (0, 2 * RATE)), 6), RATE)
    heard = run("transcribe", CLIP, long, "--model", model, "--format", "tsv", "--lattices", tmp_path / "lattices").out
    assert gzip.decompress((tmp_path / "lattices/long.slf.gz").read_bytes()).count(b"VERSION") > 1
    again = run("rescore", tmp_path / "lattices", "--model", model, "--format", "tsv").out
    assert sorted(again.splitlines()) == sorted(heard.splitlines()) != []
    assert "--lm stock" in run("rescore", tmp_path / "lattices").err


@pytest.mark.parametrize("name", ["links", "kaldi text", "nbest"])
def test_tuned_weights_are_stored_by_kind_and_used(run, model, saved, tmp_path, name):
    own = shutil.copytree(model, tmp_path / "model")
    path = saved(FILES[name])
    saved("a take the killer\n", "a.ref")
    result = relisten.tune(path, own)
    assert (result.before, result.after) == (1 / 3, 0)
    assert "killer" in texts(path, own)[0].lower()
    assert (
        json.loads((own / "model.json").read_text())["weights"]
        == json.loads((model / "model.json").read_text())["weights"]
    )
    flags = run("tune", path, "--lm", model).out.split("`rescore`:")[1].split()
    assert "killer" in run("rescore", path, "--lm", model, *flags).out.lower()


def test_kaldi_samples_give_the_paths_that_openfst_finds(data):
    folder = data / "formats/kaldi-binary"
    checked = 0
    for path in (*sorted(folder.glob("lat.*")), data / "formats/kaldi-text/lattice.lat"):
        words = dict(line.split()[::-1] for line in (path.parent / "words.txt").read_text().splitlines())
        for (key, lines), ours in zip(plain_archive(path), relisten.rescore(path), strict=True):
            best = kaldifst.shortest_path(kaldifst.compile("\n".join(lines), acceptor=True))
            labels = kaldifst.get_linear_symbol_sequence(best)[2]
            assert (ours.id, ours.transcript.text) == (key, " ".join(words[str(label)] for label in labels))
            checked += 1
    assert checked == 28


def test_real_lattices_keep_their_paths_when_the_old_model_is_also_the_new(data):
    folder = data / "formats/kaldi-binary"
    assert texts(folder, lm=folder / "lm.arpa", old_lm=folder / "lm.arpa") == texts(folder)
    assert texts(data / "formats/htk")[-2:] == ["the green one right in the middle", "it didn't elaborate"]


def test_atis(data, tmp_path):
    folder = data / "formats/nbest"
    relisten.build(folder / "atis-train.txt", tmp_path / "model", base="none")

    def error_rate():
        heard = {
            one.id: one.transcript.text for one in relisten.rescore(folder / "atis-test.jsonl", tmp_path / "model")
        }
        return relisten.wer(folder / "atis-test.ref", heard).wer

    assert error_rate() <= 0.069
    relisten.tune(folder / "atis-dev.jsonl", tmp_path / "model")
    assert error_rate() <= 0.063


def test_ranked_rows_are_rivals_and_a_lone_hypothesis_is_remarked_on(saved, caplog):
    rows = [{"utterance_id": "u", "rank": n, "text": text} for n, text in enumerate(("reef it", "leaf it"))]
    assert [(one.id, one.text) for one in relisten.rescore(saved("\n".join(map(json.dumps, rows))))] == [
        ("u", "reef it\n")
    ]
    assert "nothing can change" not in caplog.text
    nemo = saved('{"audio_filepath": "in/b.wav", "text": "reef it", "pred_text": "leaf it"}')
    assert [(one.id, one.text) for one in relisten.rescore(nemo)] == [("b", "leaf it\n")]
    assert "nothing can change" in caplog.text
    parts = [{"audio_filepath": "talk.wav", "offset": n, "text": f"part {n}", "score": -2} for n in range(2)]
    assert texts(saved("\n".join(map(json.dumps, parts)))) == ["part 0", "part 1"]


def scored_list(key, scores):
    texts = ("take the killer", "take the tiller")
    return json.dumps({"hypotheses": [{"text": text, key: score} for text, score in zip(texts, scores, strict=True)]})


@pytest.mark.parametrize(
    ("key", "scores", "flags", "gap", "warns"),
    [
        ("sum_logprob", (-0.25, -0.5), [], -0.25, False),
        ("avg_logprob", (-2.25, -2.5), [], -1, False),
        ("avg_logprob", (-0.25, -0.5), ["--scores", "sum"], -0.25, False),
        ("score", (-0.25, -0.5), [], -1, True),
        ("score", ("-3", "-4.5"), [], -1.5, False),
        ("score", (0.5, 0.25), [], -0.693, True),
        ("score", (0.5, 0.25), ["--scores", "probability"], -0.693, False),
    ],
)
def test_the_scale_of_scores_is_the_flags_or_the_keys_or_a_guess_with_a_warning(
    run, saved, key, scores, flags, gap, warns
):
    result = run("rescore", saved(scored_list(key, scores)), "--format", "json", "--alternatives", 1, *flags)
    assert json.loads(result.out)["alternatives"][0]["score"] == gap
    assert ("--scores" in result.err) == warns


def test_a_score_that_is_no_number_is_named(saved):
    assert "line 1: `score` is '-3,5', which is no number" in texts(saved(scored_list("score", ("-3,5", "-4"))))[0]


def test_a_label_of_two_words_gives_two_lines_of_ctm(run, saved):
    lines = run("rescore", saved(SLF_LINKS.replace("W=TAKE", 'W="GO TAKE"')), "--format", "ctm").out.splitlines()
    assert [line.split()[2:5] for line in lines[:2]] == [["0.00", "0.15", "GO"], ["0.15", "0.15", "TAKE"]]
    assert {len(line.split()) for line in lines} == {6}


def test_sil_and_sp_are_pauses_only_for_htk(saved):
    assert texts(saved("a\n0 1 sp 0,0,\n1 2 !SIL 0,0,\n2 3 sil 0,0,\n3\n\n")) == ["sp sil"]
    assert texts(saved(SLF_LINKS.replace("W=THE", "W=sp"))) == ["TAKE KILLER"]
