"""The translation experiment: Table 4 of Cao, Do and Le (2011), by reranking n-best lists rather than by decoding."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from relisten.common.errors import InputError
from relisten.common.text import PathLike, read_text
from relisten.corpora.training_text import make_corpus
from relisten.decoder.lattice.weights import RESCORING_WEIGHTS
from relisten.decoder.second_pass.written_words import oov_floor_offset
from relisten.evaluation.bleu import bleu_of_statistics, bootstrap_bleu
from relisten.evaluation.significance import percentile_interval
from relisten.lm.arrays import Doubles
from relisten.lm.ngram.corpus import END, RESERVED, START, UNKNOWN, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.perplexity import corpus_perplexity, score_sentences
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.table.hashed import HashedTable
from relisten.recipes.harness.corpus_files import find_one
from relisten.recipes.harness.resuming import claim_folder
from relisten.recipes.smoothing.paper import ORDERS, PAPER_COLUMNS
from relisten.recipes.translation.lists import Lists, read_lists
from relisten.recipes.translation.reranking import FOLDS, Reranking, oracle_choices

_PUBLIC_FOLDER = "formats/moses"


def run(data: PathLike, output: PathLike) -> dict[str, Any]:
    """Return the BLEU of reranking with each of the paper's smoothing methods at orders 1 to 3.

    `data` or its `formats/moses/` holds `nbest.txt`, `references.txt` and the LMs' `text.txt`, which may be compressed.
    All three must be tokenised alike. Letter case is ignored.
    """
    root = Path(data)
    if (root / _PUBLIC_FOLDER).is_dir():
        root /= _PUBLIC_FOLDER
    nbest_file, reference_file, text_file = (find_one(root, f"{name}.txt*") for name in ("nbest", "references", "text"))
    lists = read_lists(nbest_file, reference_file)
    if len(lists.references) < FOLDS:
        raise InputError(f"{nbest_file}: has too few lists to cross-validate; give at least {FOLDS}")
    text = make_corpus([read_text(text_file).lower()], [text_file])
    claim_folder(Path(output))

    counts = count_ngrams(text, max(ORDERS))
    references = Corpus.from_tokenised(["\n".join(lists.references)])
    log_probabilities: dict[str, list[Doubles]] = {name: [] for name in PAPER_COLUMNS}
    perplexities: dict[str, list[float]] = {name: [] for name in PAPER_COLUMNS}
    for name, column in PAPER_COLUMNS.items():
        for order in ORDERS:
            model = HashedTable.from_model(Smoothing(column.method, column.discount)(counts.up_to(order), None))
            log_probabilities[name].append(hypothesis_scores(model, lists))
            perplexities[name].append(corpus_perplexity(model, references).perplexity)

    sentences = np.arange(len(lists.references))
    first = lists.statistics[sentences, lists.totals.argmax(axis=1)]
    replacing = None
    if lists.old_lm is not None:
        replacing = _rerank(lists, lists.totals - lists.old_lm, log_probabilities, first)
    return {
        "sentences": len(sentences),
        "distinct_hypotheses": sum(len({lists.texts[row] for row in rows}) for rows in lists.rows.tolist()),
        "train_tokens": int((text.tokens != START).sum()),
        "vocabulary": len(text.words) - len(RESERVED),
        "perplexities": perplexities,
        "first_choice": {"bleu": _bleu(first), "interval": percentile_interval(bootstrap_bleu(first))},
        "oracle": _compare(lists.statistics[sentences, oracle_choices(lists)], first),
        "added": _rerank(lists, lists.totals, log_probabilities, first),
        "replacing": replacing,
    }


def hypothesis_scores(model: HashedTable, lists: Lists) -> Doubles:
    """Sentences x ranks: each hypothesis's log probability, with unknown words scored as `rescore` scores them."""
    ids = model.word_ids([word for text in lists.texts for word in (*text.split(), RESERVED[END])])
    oov_gain = RESCORING_WEIGHTS["nbest"].unknown + oov_floor_offset(model)
    word_scores = score_sentences(model, ids)[0] + oov_gain * (ids == UNKNOWN)
    starts = np.cumsum([0, *(len(text.split()) + 1 for text in lists.texts[:-1])])
    scores: Doubles = np.add.reduceat(word_scores, starts, dtype=np.float64)[lists.rows]
    return scores


def _rerank(
    lists: Lists, base: Doubles, log_probabilities: Mapping[str, list[Doubles]], first: Doubles
) -> dict[str, Any]:
    """Compare each model with tuning the word bonus alone, and that with the decoder's `first` choice."""
    control = Reranking(lists, base, None).held_out_statistics()
    table: dict[str, list[dict[str, Any]]] = {}
    for name, by_order in log_probabilities.items():
        rerankings = (Reranking(lists, base, scores) for scores in by_order)
        table[name] = [{**_compare(one.held_out_statistics(), control), "fitted": one.fitted()} for one in rerankings]
    return {"no_new_model": _compare(control, first), "table": table}


def _compare(statistics: Doubles, baseline: Doubles) -> dict[str, Any]:
    """A system's BLEU, and its difference from the baseline's with the 95% interval of a paired bootstrap."""
    return {
        "bleu": _bleu(statistics),
        "difference": _bleu(statistics) - _bleu(baseline),
        "interval": percentile_interval(bootstrap_bleu(statistics) - bootstrap_bleu(baseline)),
    }


def _bleu(statistics: Doubles) -> float:
    return float(bleu_of_statistics(statistics.sum(axis=0)))
