"""Times the CTC decoder beside pyctcdecode and flashlight-text, and scores the text that each one finds.

All get the same logits, ARPA file, beam and weights.
"""

import json
import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError, last_error_line, reading
from relisten.common.streams import read_bytes
from relisten.common.text import PathLike, files_under, read_text
from relisten.decoder.external.rescorer import Rescorer
from relisten.decoder.first_pass.ctc.labels import Labels, allowed_column_counts, labels_beside
from relisten.decoder.first_pass.ctc.matrices import log_probabilities, parse_json_matrix, parse_npy_matrix
from relisten.decoder.first_pass.ctc.search import BEAM, MARGINS
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS
from relisten.decoder.model.folder import find_ngram_file
from relisten.lm.arrays import Floats
from relisten.lm.formats.arpa_write import write_arpa
from relisten.lm.formats.tables import read_model
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.ctc import peers as peers_script
from relisten.recipes.ctc.exact_score import exact_score
from relisten.recipes.harness.resuming import claim_folder

_WEIGHTS = RESCORING_WEIGHTS["ctc"]
_PUBLIC_LOGITS = "formats/ctc"
# The rows for our decoder, each with the number of n-best alternatives that it asks for.
_ALTERNATIVES_BY_ROW = {"relisten": 0, "relisten, with pass 2 and a runner-up": 1}
# The first code point of Unicode's private use area, which supplies stand-ins for labels such as <unk>.
_FIRST_STAND_IN = 0xE000


def run(data: PathLike, output: PathLike, *, lm: PathLike = "stock", peers: PathLike | None = None) -> dict[str, Any]:
    """Decode the logits with each decoder, and return its time, its texts and their score.

    `data` is the public set, or holds `.npy` files or `logits.json` with their labels, which must be characters.
    `peers` is a Python interpreter that has pyctcdecode, kenlm and flashlight-text.
    """
    root = Path(data)
    public = (root / _PUBLIC_LOGITS).is_dir()
    labels, matrices = _read_logits(root / _PUBLIC_LOGITS if public else root)
    claim_folder(Path(output))
    model = read_model(find_ngram_file(lm))
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        arpa = Path(scratch, peers_script.ARPA_FILE)
        write_arpa(model, arpa)
        rows = _time_our_decoder(arpa, labels, matrices)
        if peers is not None:
            _write_peer_job(Path(scratch), labels, model.words, matrices)
            rows |= _time_peers(peers, Path(scratch))
    table = HashedTable.from_model(model)
    for row in rows.values():
        row["score"] = sum(
            exact_score(text, matrix, labels=labels, lm=table, weights=_WEIGHTS)
            for text, matrix in zip(row["texts"], matrices, strict=True)
        )
    return {
        "sources": "The logits are pyctcdecode's sample (Apache-2.0)." if public else "The logits are the user's own.",
        "frames": sum(map(len, matrices)),
        "decoders": rows,
    }


def _read_logits(folder: Path) -> tuple[list[str], list[Floats]]:
    """Return the labels, spelled as the peers want them, and each file's log probabilities (frames x labels)."""
    files = [file for file in files_under(folder) if file.suffix == ".npy" or file.name == "logits.json"]
    label_names = labels_beside(files[0]) if files else None
    if not label_names:
        raise InputError(f"{folder}: has no CTC scores with labels; add .npy files and labels.json")
    matrices = [
        parse_npy_matrix(read_bytes(file), str(file))
        if file.suffix == ".npy"
        else parse_json_matrix(read_text(file), str(file))
        for file in files
    ]
    matrices = [log_probabilities(matrix, allowed_column_counts(label_names)) for matrix in matrices]
    labels = Labels.of(label_names, matrices[0].shape[1])
    if max(map(len, labels.letters)) > 1:
        raise InputError(f"{folder}: the labels are subword pieces; the benchmark needs characters")
    return [_peer_label(labels, column) for column in range(len(labels.letters))], matrices


def _peer_label(labels: Labels, column: int) -> str:
    """Return "" for the blank, a space for a word boundary, a letter as it is, and a stand-in for anything else."""
    if column == labels.blank:
        return ""
    if labels.opens[column]:
        return " "
    return labels.letters[column] or chr(_FIRST_STAND_IN + column)


def _time_our_decoder(arpa: Path, labels: list[str], matrices: list[Floats]) -> dict[str, Any]:
    rescorer = Rescorer(arpa)

    def decode(matrix: Floats, alternatives: int) -> str:
        return rescorer.decode(matrix, labels, alternatives=alternatives).text

    return {
        name: peers_script.time_decoder(partial(decode, alternatives=alternatives), matrices)
        for name, alternatives in _ALTERNATIVES_BY_ROW.items()
    }


def _write_peer_job(folder: Path, labels: list[str], words: Sequence[str], matrices: list[Floats]) -> None:
    job = {"labels": labels, "words": words, "beam": BEAM, "margins": MARGINS, **vars(_WEIGHTS)}
    (folder / peers_script.JOB_FILE).write_text(json.dumps(job))
    np.savez(folder / peers_script.SCORES_FILE, *matrices)


def _time_peers(python: PathLike, folder: Path) -> dict[str, Any]:
    """Run `peers.py` on the job in `folder`, under the peers' own Python."""
    with reading(python):
        child = subprocess.run([Path(python).absolute(), "-I", peers_script.__file__, folder], capture_output=True)
    if child.returncode != 0:
        cause = last_error_line(child.stderr)
        raise InputError(f"{python}: the peers failed ({cause}); install pyctcdecode, kenlm and flashlight-text there")
    return dict(json.loads(child.stdout.splitlines()[-1]))
