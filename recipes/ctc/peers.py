"""Time other CTC decoders. It is run by their own Python, as they need an old numpy, and imports nothing of ours.

The argument is a folder with `job.json`, `model.arpa` and `scores.npz`. It prints `timed` for each as JSON.
"""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

Decode = Callable[[Any], str]

_ROUNDS = 100
_MOST_SECONDS = 5


def timed(decode: Decode, matrices: Sequence[Any]) -> dict[str, Any]:
    """The `texts`, and the median CPU `seconds` for all of them, after a round to warm up."""
    texts = list(map(decode, matrices))
    rounds: list[float] = []
    while len(rounds) < _ROUNDS and sum(rounds) < _MOST_SECONDS:
        started = time.process_time()
        for matrix in matrices:
            decode(matrix)
        rounds.append(time.process_time() - started)
    return {"texts": texts, "seconds": float(np.median(rounds))}


def _pyctcdecode(job: dict[str, Any], arpa: str) -> Iterator[tuple[str, Decode]]:
    from pyctcdecode import build_ctcdecoder

    decoder = build_ctcdecoder(job["labels"], arpa, alpha=job["language"], beta=job["word"])
    decode = partial(decoder.decode, beam_width=job["beam"])
    (margin, label_margin) = job["margins"]
    yield "pyctcdecode", partial(decode, beam_prune_logp=-margin, token_min_logp=-label_margin)
    yield "pyctcdecode, its own narrower margins", decode


def _flashlight(job: dict[str, Any], arpa: str) -> Iterator[tuple[str, Decode]]:
    """With a lexicon, so it finds no unknown word. Its language scores are logs to base 10."""
    from flashlight.lib.text import decoder as own
    from flashlight.lib.text.decoder.kenlm import KenLM
    from flashlight.lib.text.dictionary import Dictionary

    labels = {label: index for index, label in enumerate(job["labels"])}
    words = ["<unk>", *(word for word in job["words"] if set(word) <= set(labels))]
    model = KenLM(arpa, Dictionary(words))
    trie = own.Trie(len(labels), labels[" "])
    for index, word in enumerate(words[1:], 1):
        trie.insert([labels[letter] for letter in f"{word} "], index, model.score(model.start(False), index)[1])
    trie.smear(own.SmearingMode.MAX)
    scales = job["language"] * math.log(10), job["word"], -math.inf, 0.0
    beams = job["beam"], len(labels), job["margins"][0]
    options = own.LexiconDecoderOptions(*beams, *scales, False, own.CriterionType.CTC)
    decoder = own.LexiconDecoder(options, trie, model, labels[" "], labels[""], 0, [], False)
    space = np.full((1, len(labels)), -30, np.float32)
    space[0, labels[" "]] = 0

    def decode(matrix: Any) -> str:
        matrix = np.concatenate((matrix, space))  # a word ends only at a space
        tokens = decoder.decode(matrix.ctypes.data, *matrix.shape)[0].tokens
        return " ".join("".join(job["labels"][token] for token, _ in groupby(tokens)).split())

    yield "flashlight-text", decode


def _main(folder: Path) -> None:
    job = json.loads((folder / "job.json").read_bytes())
    stored = np.load(folder / "scores.npz")
    matrices = [stored[name] for name in stored.files]
    peers = (peer for make in (_pyctcdecode, _flashlight) for peer in make(job, str(folder / "model.arpa")))
    print(json.dumps({name: timed(decode, matrices) for name, decode in peers}))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
