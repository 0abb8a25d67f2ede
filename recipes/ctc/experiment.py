"""The CTC decoder beside pyctcdecode and flashlight-text: one ARPA file, one beam, the same weights and logits."""

import json
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError, last_error_line, reading
from relisten.common.streams import read_bytes
from relisten.common.text import PathLike, files_under, read_text
from relisten.decoder.external.rescorer import Rescorer
from relisten.decoder.first_pass.ctc.labels import Labels, labels_beside, widths
from relisten.decoder.first_pass.ctc.matrices import json_matrix, log_probabilities, npy_matrix
from relisten.decoder.first_pass.ctc.search import BEAM, LETTER, MARGINS
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS
from relisten.decoder.model.folder import table_file
from relisten.decoder.second_pass.written_words import oov_floor_offset
from relisten.lm.arrays import Floats
from relisten.lm.formats.arpa_write import write_arpa
from relisten.lm.formats.tables import read_model
from relisten.lm.ngram.corpus import END, UNKNOWN
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.ctc import peers as ctc_peers
from relisten.recipes.harness.resuming import claim

_WEIGHTS = RESCORING_WEIGHTS["ctc"]


def run(data: PathLike, output: PathLike, *, lm: PathLike = "stock", peers: PathLike | None = None) -> dict[str, Any]:
    """`data` is the public set, or holds `.npy` files or `logits.json` with their labels, which must be characters.
    `peers` is a Python that has pyctcdecode, kenlm and flashlight-text.
    """
    root = Path(data)
    folder = Path(output)
    public = (root / "formats/ctc").is_dir()
    labels, matrices = _read(root / "formats/ctc" if public else root)
    claim(folder)
    model = read_model(table_file(lm))
    with tempfile.TemporaryDirectory(prefix="relisten-") as scratch:
        write_arpa(model, arpa := Path(scratch, "model.arpa"))
        rescorer = Rescorer(arpa)

        def decode(matrix: Floats, alternatives: int) -> str:
            return rescorer.decode(matrix, labels, alternatives=alternatives).text

        ours = enumerate(("relisten", "relisten, with pass 2 and a runner-up"))
        rows = {name: ctc_peers.timed(partial(decode, alternatives=count), matrices) for count, name in ours}
        if peers is not None:
            job = {"labels": labels, "words": model.words, "beam": BEAM, "margins": MARGINS, **vars(_WEIGHTS)}
            Path(scratch, "job.json").write_text(json.dumps(job))
            np.savez(Path(scratch, "scores.npz"), *matrices)
            rows |= _run_peers(peers, scratch)
    table = HashedTable.from_model(model)
    for row in rows.values():
        row["score"] = sum(_score(*pair, labels, table) for pair in zip(row["texts"], matrices, strict=True))
    return {
        "sources": "The logits are pyctcdecode's sample (Apache-2.0)." if public else "The logits are the user's own.",
        "frames": sum(map(len, matrices)),
        "decoders": rows,
    }


def _read(folder: Path) -> tuple[list[str], list[Floats]]:
    """The labels as the peers want them: a space, "" for the blank, letters, and a stand-in for each of the rest."""
    files = [file for file in files_under(folder) if file.suffix == ".npy" or file.name == "logits.json"]
    if not (names := labels_beside(files[0]) if files else None):
        raise InputError(f"{folder}: has no CTC scores with labels; add .npy files and labels.json")
    matrices = [
        npy_matrix(read_bytes(file), str(file)) if file.suffix == ".npy" else json_matrix(read_text(file), str(file))
        for file in files
    ]
    matrices = [log_probabilities(one, widths(names)) for one in matrices]
    labels = Labels.of(names, matrices[0].shape[1])
    if max(map(len, labels.letters)) > 1:
        raise InputError(f"{folder}: the labels are subword pieces; the benchmark needs characters")
    plain = [" " if labels.opens[i] else letter or chr(0xE000 + i) for i, letter in enumerate(labels.letters)]
    plain[labels.blank] = ""
    return plain, matrices


def _run_peers(python: PathLike, folder: str) -> dict[str, Any]:
    with reading(python):
        done = subprocess.run([Path(python).absolute(), "-I", ctc_peers.__file__, folder], capture_output=True)
    if done.returncode:
        cause = last_error_line(done.stderr)
        raise InputError(f"{python}: the peers failed ({cause}); install pyctcdecode, kenlm and flashlight-text there")
    return dict(json.loads(done.stdout.splitlines()[-1]))


def _score(text: str, logp: Floats, labels: list[str], table: HashedTable) -> float:
    """A space may also open or close the text."""
    ids = table.word_ids(words := text.split())
    language = float(table.score_text(np.append(ids, np.int32(END)))[0].sum())
    unknown = _WEIGHTS.unknown + oov_floor_offset(table)
    language += sum(unknown + LETTER * len(word) for word, own in zip(words, ids, strict=True) if own == UNKNOWN)
    columns = np.full(2 * len(text) + 5, labels.index(""))
    columns[1::2] = [labels.index(letter) for letter in f" {text} "]
    may_skip = np.append([False, False], columns[2:] != columns[:-2])
    forward = np.full(len(columns), -np.inf)
    forward[[0, 2]] = 0
    for frame, row in enumerate(logp):
        stepped = np.append(-np.inf, forward[:-1])
        skipped = np.append([-np.inf] * 2, forward[:-2])
        skipped = np.where(may_skip & (frame > 0), skipped, -np.inf)
        forward = np.logaddexp(np.logaddexp(forward, stepped), skipped) + row[columns]
    return float(np.logaddexp.reduce(forward[-4:])) + _WEIGHTS.language * language + _WEIGHTS.word * len(words)
