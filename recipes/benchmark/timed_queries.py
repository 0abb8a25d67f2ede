"""A program that times queries as KenLM's benchmark does: on one thread, with the LM loaded and the word ids ready.

Its arguments are an `.rlm` file, a tokenised text and how many times to go through the text. It prints JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

from relisten.corpora.training_text import read_corpus
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.perplexity import corpus_perplexity, predicted_ids


def _main(rlm_file: str, text_file: str, repeats: str) -> None:
    lm = open_rlm(Path(rlm_file))
    corpus = read_corpus([Path(text_file)], None, None)
    perplexity = corpus_perplexity(lm, corpus).perplexity  # this also loads the kernel and maps the pages
    ids = np.tile(predicted_ids(lm, corpus), int(repeats))
    started = time.perf_counter()
    lm.score_text(ids)
    elapsed_s = time.perf_counter() - started
    print(json.dumps({"queries_per_second": len(ids) / elapsed_s, "perplexity": perplexity}))


if __name__ == "__main__":
    _main(*sys.argv[1:])
