"""Segment text that has no word boundaries, train word models on it, and list words in context."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.unsegmented_text import Script
from relisten.lm.formats.count_files import check_count_file, write_counts
from relisten.lm.formats.tables import names_a_table, writer_for
from relisten.lm.ngram.corpus import END
from relisten.lm.ngram.trie import check_order
from relisten.lm.segmentation.kwic import read_marks, write_sheet
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.segmentation.search import nbest_paths
from relisten.lm.segmentation.segmenter import Counting, Segmenter
from relisten.lm.smoothing.methods import DEFAULT, Smoothing

_CONTEXT = {False: 6, True: 15}
# Thai, Lao, Myanmar, Khmer, kana and Chinese characters.
_WITHOUT_SPACES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]")


def segment(
    texts: Paths,
    *,
    words: PathLike | None = None,
    segmented: Paths | None = None,
    method: str = "best",
    nbest: int = 1,
    characters: bool = False,
    language: str | None = "vi",
    encoding: str | None = None,
) -> Iterator[tuple[str, ...]]:
    """For each sentence, up to `nbest` segmentations, best first. The syllables of a word are joined by `_`.

    The words come from a list, from a `segmented` text, or both. With `characters` the units are those, and there is no
    normaliser.
    """
    if Counting(method, nbest).method == "expected":
        raise InputError("expected counts are of no one segmentation; name a table or a count file to write")
    segmenter = _segmenter(Script(language, characters, encoding), texts, words, segmented)
    return zip(segmenter.lattice.lines(segmenter.path(method))) if nbest == 1 else _several(segmenter, nbest)


def segment_lm(
    texts: Paths,
    output: PathLike,
    *,
    words: PathLike | None = None,
    segmented: Paths | None = None,
    method: str = "best",
    nbest: int = 1,
    variant: str = "new",
    cutoff: bool = False,
    accuracy: float | None = None,
    marks: PathLike | None = None,
    weight: float | None = None,
    held_out: Paths | None = None,
    order: int = 3,
    smoothing: str = DEFAULT,
    characters: bool = False,
    language: str | None = "vi",
    encoding: str | None = None,
) -> None:
    """Write a table of words, or a count file if the name ends in `.counts`. docs/segmentation.md has the options.

    With a `segmented` text, the table is mixed with that text's. Its own `weight` is given, or fitted on `held_out`
    segmented text.
    """
    path = Path(output)
    script = Script(language, characters, encoding)
    counting = Counting(method, nbest, variant, accuracy)
    check_order(order)
    estimate = Smoothing(smoothing, cutoffs=(0,) * (order - 2) + (1,) if cutoff and order > 1 else ())
    as_counts = ".counts" in path.suffixes and not names_a_table(path)
    if not (write := None if as_counts else writer_for(path)):
        check_count_file(path)
    if cutoff and as_counts:
        raise InputError("a count file keeps every n-gram; leave out --cutoff, and give `lm train` --cutoffs")
    if marks is not None and method != "expected":
        raise InputError("marks fix the chances of boundaries; add --method expected")
    if (weight, held_out) != (None, None) and (segmented is None or as_counts or None not in (weight, held_out)):
        raise InputError("a table is mixed with that of --segmented; give that, and one of --weight and --held-out")
    if weight is not None and not 0 < weight <= 1:
        raise InputError(f"a weight of {weight:g} is out of range; give a share above 0, up to 1")
    dev = None if held_out is None else script.segmented(as_paths(held_out))
    segmenter = _segmenter(script, texts, words, segmented)
    marked = None if marks is None else read_marks(Path(marks), segmenter.lattice.text, encoding)
    if marked is not None:
        (log.info if len(marked[0]) else log.warning)("%s: %s words are marked", marks, f"{len(marked[0]):,}")
    counts = segmenter.counts(counting, order, marked)
    if not write:
        write_counts(counts, path)
    elif segmenter.general:
        write(segmenter.general.adapted(counts, estimate, weight, dev), path)
    else:
        write(estimate(counts), path)
    log.info("wrote %s", path)


def kwic_sheet(
    texts: Paths,
    output: PathLike,
    *,
    words: PathLike,
    limit: int = 5,
    characters: bool = False,
    language: str | None = "vi",
    encoding: str | None = None,
) -> int:
    """Write a sheet with up to `limit` places of each listed word in context, and return how many rows it has."""
    path = Path(output)
    script = Script(language, characters, encoding)
    if limit < 1:
        raise InputError(f"a limit of {limit} leaves nothing; give 1 or more")
    if path.suffix.lower() not in (".csv", ".tsv"):
        raise InputError(f"{path}: the ending picks the format; use .csv or .tsv")
    if path.exists():
        raise InputError(f"{path}: exists, and may hold marks; name a new file")
    lattice = SegmentLattice.of(script.units(as_paths(texts)), script.listed(Path(words)), script.joiner)
    if not (lattice.word > END).any():
        raise InputError(f"{words}: none of its words is in the text; check --language and --characters")
    rows = write_sheet(lattice, limit, _CONTEXT[characters], path)
    log.info("wrote %s: put an x under `mark` in those of its %s rows where the string is a word", path, f"{rows:,}")
    return rows


def _segmenter(script: Script, texts: Paths, words: PathLike | None, segmented: Paths | None) -> Segmenter:
    if words is None and segmented is None:
        raise InputError("nothing says what the words are; give --words, --segmented, or both")
    listed = () if words is None else script.listed(Path(words))
    sample = None if segmented is None else script.segmented(as_paths(segmented))
    segmenter = Segmenter(script.units(as_paths(texts)), listed, script.joiner, sample)
    names = first_few(list(map(str, as_paths(texts))))
    units = segmenter.lattice.text.words
    if not script.characters and 2 * sum(bool(_WITHOUT_SPACES.search(unit)) for unit in units) > len(units) - END - 1:
        log.warning("%s: is in a script without spaces; add --characters", names)
    elif not ((segmenter.lattice.length > 1) & (segmenter.lattice.word > END)).any():
        log.warning("%s: has no known word of several units; check the words and --language", names)
    return segmenter


def _several(segmenter: Segmenter, count: int) -> Iterator[tuple[str, ...]]:
    for arcs, found in nbest_paths(segmenter.lattice, segmenter.scores, count):
        lines = segmenter.lattice.lines(arcs)
        yield from (tuple(lines[end - size : end]) for end, size in zip(np.cumsum(found), found, strict=True))
