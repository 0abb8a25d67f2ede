"""`wer` from the command line."""

import json


def test_the_options_for_written_output(run, tmp_path):
    (tmp_path / "ref.txt").write_text("B12 and apixaban were given.\n")
    (tmp_path / "hyp.txt").write_text("B12 and Apixaban were given.\n")
    (tmp_path / "terms.txt").write_text("apixaban\n")
    files = ("wer", tmp_path / "ref.txt", tmp_path / "hyp.txt")
    options = ("--no-ids", "--normaliser", "none", "--terms", tmp_path / "terms.txt", "--bleu", "--json")
    score = json.loads(run(*files, *options).out)
    assert (score["wer"], score["terms"]["missed"], round(score["bleu"]["lower_case"])) == (0.2, 1, 100)
    assert run(*files, "--tokenized", "--normaliser", "whisper").status == 2
