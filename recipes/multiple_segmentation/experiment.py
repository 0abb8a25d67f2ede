"""The multiple-segmentation experiment: Tables 3 to 7 of Abate et al., on Vietnamese.

Vietnamese is written in syllables, so word n-gram counts depend on how a sentence is segmented into words. This
compares trigrams counted over the best segmentation with those counted over the n best.
"""

from functools import partial
from pathlib import Path
from typing import Any

from relisten.common.streams import digest_of
from relisten.common.text import PathLike
from relisten.corpora.unsegmented_text import Script
from relisten.decoder.batch.local import check_jobs
from relisten.recipes.harness.resuming import run_once
from relisten.recipes.harness.vietnamese_data import (
    describe_sources,
    prepare_vietnamese_text,
    read_held_out_speech,
    word_list_path,
)
from relisten.recipes.multiple_segmentation.segmenter_quality import measure_speed, measure_word_f1
from relisten.recipes.multiple_segmentation.speech import SpeechComparison
from relisten.recipes.multiple_segmentation.trigrams import WordTrigrams, trigram_setups


def run(data: PathLike, output: PathLike, *, acoustic: PathLike | None = None, jobs: int = 2) -> dict[str, Any]:
    """Score each trigram by perplexity, and by syllable errors if there is an `acoustic` model.

    `data` is the public set, or holds `train/`, `dev/`, `test/` and `words.txt`, and maybe `train.conllu` and
    `test.conllu` to score the segmenters on. With an `acoustic` model it also needs `speech/dev/` and `speech/test/`.
    """
    check_jobs(jobs)
    root = Path(data)
    folder = Path(output)
    word_file = word_list_path(root)
    word_list = Script("vi").listed(word_file)
    corpora = read_held_out_speech(root) if acoustic else {}
    text = prepare_vietnamese_text(root, folder)
    digest = digest_of([*text.files, word_file])
    speech = None
    if acoustic:
        speech = SpeechComparison(
            corpora, folder, text=text.train, word_file=word_file, text_digest=digest, acoustic=acoustic, jobs=jobs
        )
    trigrams = WordTrigrams(text, word_list)
    rows = {}
    for setup in trigram_setups():
        step = folder / setup.name.replace(", ", "-").replace(" ", "-")
        rows[setup.name] = run_once(step, digest, partial(trigrams.measure, setup))
        if speech:  # in the same loop, while the trigram is still cached
            speech.add(trigrams, setup, step / "speech")
    return {
        "sources": describe_sources(text),
        "models": rows,
        "speech": speech.compare() if speech else None,
        "speed": run_once(folder / "speed", digest, partial(measure_speed, text.train, word_list)),
        "word_f1": measure_word_f1(word_file.parent, word_list),
    }
