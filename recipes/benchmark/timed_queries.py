"""Query a table as KenLM's benchmark does: word ids ready, the table loaded, one thread.

Run as a program with the table, the tokenised text and the number of times to go through it. Prints JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np

from relisten.corpora.training_text import read_corpus
from relisten.lm.formats.rlm import open_rlm
from relisten.lm.perplexity import corpus_perplexity, predicted_ids


def _main(table_file: str, text_file: str, times: str) -> None:
    table = open_rlm(Path(table_file))
    corpus = read_corpus([Path(text_file)], None, None)
    perplexity = corpus_perplexity(table, corpus).perplexity  # which also loads the kernel and maps the pages
    ids = np.tile(predicted_ids(table, corpus), int(times))
    started = time.perf_counter()
    table.score_text(ids)
    print(json.dumps({"queries_per_second": len(ids) / (time.perf_counter() - started), "perplexity": perplexity}))


if __name__ == "__main__":
    _main(*sys.argv[1:])
