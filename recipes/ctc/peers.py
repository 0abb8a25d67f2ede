"""A script that times pyctcdecode and flashlight-text on the CTC benchmark's logits.

They need an old numpy, so it runs under their own Python and imports nothing from relisten. Its argument is a folder
with the three files named below. It prints each decoder's result from `time_decoder` as JSON.
"""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

# From a matrix of log probabilities (frames x labels) to the best text.
Decode = Callable[[Any], str]

JOB_FILE = "job.json"  # the labels, vocabulary, beam, margins and weights
ARPA_FILE = "model.arpa"
SCORES_FILE = "scores.npz"

# Timing stops at whichever limit comes first.
_MAX_ROUNDS = 100
_MAX_CPU_S = 5
_IMPOSSIBLE_LOGP = -30


def time_decoder(decode: Decode, matrices: Sequence[Any]) -> dict[str, Any]:
    """Return a decoder's `texts`, and the median CPU `seconds` that it takes for all of them once it is warm."""
    texts = [decode(matrix) for matrix in matrices]
    round_times_s: list[float] = []
    while len(round_times_s) < _MAX_ROUNDS and sum(round_times_s) < _MAX_CPU_S:
        started = time.process_time()
        for matrix in matrices:
            decode(matrix)
        round_times_s.append(time.process_time() - started)
    return {"texts": texts, "seconds": float(np.median(round_times_s))}


def _pyctcdecode_decoders(job: dict[str, Any], arpa: str) -> Iterator[tuple[str, Decode]]:
    """Yield pyctcdecode with our pruning thresholds, and then with its own."""
    from pyctcdecode import build_ctcdecoder

    decoder = build_ctcdecoder(job["labels"], arpa, alpha=job["language"], beta=job["word"])
    decode = partial(decoder.decode, beam_width=job["beam"])
    beam_margin, label_margin = job["margins"]
    yield "pyctcdecode", partial(decode, beam_prune_logp=-beam_margin, token_min_logp=-label_margin)
    yield "pyctcdecode, its own narrower margins", decode


def _flashlight_decoders(job: dict[str, Any], arpa: str) -> Iterator[tuple[str, Decode]]:
    """Yield flashlight-text's lexicon decoder, which cannot output an unknown word."""
    from flashlight.lib.text import decoder as flashlight
    from flashlight.lib.text.decoder.kenlm import KenLM
    from flashlight.lib.text.dictionary import Dictionary

    columns = {label: column for column, label in enumerate(job["labels"])}
    space = columns[" "]
    blank = columns[""]
    words = [word for word in job["words"] if set(word) <= set(columns)]
    lm = KenLM(arpa, Dictionary(["<unk>", *words]))
    unknown_id = 0
    trie = flashlight.Trie(len(columns), space)
    for word_id, word in enumerate(words, start=unknown_id + 1):
        _, unigram_score = lm.score(lm.start(False), word_id)
        trie.insert([columns[letter] for letter in f"{word} "], word_id, unigram_score)
    trie.smear(flashlight.SmearingMode.MAX)
    beam_margin, _ = job["margins"]
    options = flashlight.LexiconDecoderOptions(
        beam_size=job["beam"],
        beam_size_token=len(columns),
        beam_threshold=beam_margin,
        lm_weight=job["language"] * math.log(10),  # its LM scores are logs to base 10
        word_score=job["word"],
        unk_score=-math.inf,
        sil_score=0.0,
        log_add=False,
        criterion_type=flashlight.CriterionType.CTC,
    )
    transitions: list[float] = []
    is_token_lm = False
    decoder = flashlight.LexiconDecoder(options, trie, lm, space, blank, unknown_id, transitions, is_token_lm)
    space_frame = np.full((1, len(columns)), _IMPOSSIBLE_LOGP, np.float32)
    space_frame[0, space] = 0

    def decode(matrix: Any) -> str:
        matrix = np.concatenate((matrix, space_frame))  # a word ends only at a space
        tokens = decoder.decode(matrix.ctypes.data, *matrix.shape)[0].tokens
        characters = "".join(job["labels"][token] for token, _ in groupby(tokens))
        return " ".join(characters.split())

    yield "flashlight-text", decode


def _main(folder: Path) -> None:
    job = json.loads((folder / JOB_FILE).read_bytes())
    stored = np.load(folder / SCORES_FILE)
    matrices = [stored[name] for name in stored.files]
    arpa = str(folder / ARPA_FILE)
    decoders = chain(_pyctcdecode_decoders(job, arpa), _flashlight_decoders(job, arpa))
    print(json.dumps({name: time_decoder(decode, matrices) for name, decode in decoders}))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
