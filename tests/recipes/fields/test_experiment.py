import json
import shutil

import relisten
from relisten import InputError
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from support.outside import require
from support.sailing import CLIP, SPOKEN, TEXT


def test_a_users_field_beside_ready_transcripts(tmp_path):
    try:
        WhisperNetwork.open("whisper-tiny")
    except InputError as error:
        require(False, f"whisper-tiny ({error})")
    data = tmp_path / "sailing"
    (data / "speech").mkdir(parents=True)
    shutil.copy(TEXT, data / "text.txt")
    shutil.copy(CLIP, data / "speech/a.flac")
    (data / "speech/transcripts.tsv").write_text(f"a\t{SPOKEN}\n")
    (tmp_path / "sailing.tsv").write_text(f"a\t{SPOKEN.replace('jib', 'job', 1)}\n")
    options = {"engine": "whisper-tiny", "jobs": 1, "compare": [f"peer={tmp_path}/{{field}}.tsv"]}

    results = relisten.recipe("fields", data, tmp_path / "out", **options)
    field = results["fields"]["sailing"]
    systems = field["systems"]
    assert (systems["peer"]["substitutions"], systems["peer"]["terms"]["missed"]) == (1, 1)
    assert systems["with the text"]["wer"] < systems["no text"]["wer"] < 0.5
    gain = field["against"]["no text"]["with the text"]["difference"]
    assert sum(passage["change"] for passage in field["changes"]) == round(gain * field["reference_words"])
    assert "what the text changed" in (tmp_path / "out/report.html").read_text()
    kept = json.loads((tmp_path / "out/sailing/test/text/transcripts.jsonl").read_text())
    assert 0 < kept["words"][0]["confidence"] <= 1
    # Equal times show that no step ran again.
    assert relisten.recipe("fields", data, tmp_path / "out", **options) == results
