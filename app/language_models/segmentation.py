"""The public functions for text without word boundaries: segment it, train a word LM on it, or write a KWIC sheet."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.unsegmented_text import Script
from relisten.lm.arrays import Longs
from relisten.lm.formats.count_files import check_count_file, write_counts
from relisten.lm.formats.tables import has_ngram_lm_ending, writer_for
from relisten.lm.ngram.corpus import END, RESERVED, Corpus
from relisten.lm.ngram.trie import check_order
from relisten.lm.segmentation.kwic import read_marks, write_sheet
from relisten.lm.segmentation.lattice import SegmentLattice
from relisten.lm.segmentation.search import nbest_paths
from relisten.lm.segmentation.segmenter import CountingOptions, Segmenter
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING, Smoothing

# How much context a KWIC sheet shows on each side.
_CONTEXT_SYLLABLES = 6
_CONTEXT_CHARACTERS = 15
# Thai, Lao, Myanmar, Khmer, kana and Chinese characters.
_SCRIPT_WITHOUT_SPACES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]")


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
    """Segment `texts` into words, and yield each sentence's `nbest` best segmentations at most, best first.

    The vocabulary comes from a list of `words`, from a `segmented` text, or from both. The units are syllables, which
    are joined by `_` within a word. With `characters` they are characters, and the text is not normalised.
    """
    counting = CountingOptions(method=method, nbest=nbest)
    if counting.method == "expected":
        raise InputError("expected counts are of no one segmentation; name a table or a count file to write")
    segmenter = _build_segmenter(Script(language, characters, encoding), texts, words, segmented)
    if nbest > 1:
        return _nbest_lines(segmenter, nbest)
    return ((line,) for line in segmenter.lattice.lines(segmenter.path(method)))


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
    smoothing: str = DEFAULT_SMOOTHING,
    characters: bool = False,
    language: str | None = "vi",
    encoding: str | None = None,
) -> None:
    """Write a word n-gram LM of unsegmented `texts`, or their counts if the name of `output` ends in `.counts`.

    With a `segmented` text, the LM is interpolated with that text's. The `weight` of `texts` is given, or is fitted on
    segmented `held_out` text. `marks` is a filled-in sheet from `kwic_sheet`. docs/segmentation.md has the other
    options.
    """
    path = Path(output)
    script = Script(language, characters, encoding)
    counting = CountingOptions(method=method, nbest=nbest, variant=variant, accuracy=accuracy)
    check_order(order)
    # The cut-off drops the singletons of the highest order (Abate et al., section 5.4).
    cutoffs = (0,) * (order - 2) + (1,) if cutoff and order > 1 else ()
    estimator = Smoothing(smoothing, cutoffs=cutoffs)
    writes_counts = ".counts" in path.suffixes and not has_ngram_lm_ending(path)
    write_lm = None if writes_counts else writer_for(path)
    if writes_counts:
        check_count_file(path)
        if cutoff:
            raise InputError("a count file keeps every n-gram; leave out --cutoff, and give `lm train` --cutoffs")
    if marks is not None and method != "expected":
        raise InputError("marks fix the chances of boundaries; add --method expected")
    _check_interpolation(weight, held_out, is_interpolated=segmented is not None and not writes_counts)

    held_out_text = None if held_out is None else script.segmented(as_paths(held_out))
    segmenter = _build_segmenter(script, texts, words, segmented)
    marked = None if marks is None else _read_and_report_marks(marks, segmenter.lattice.text, encoding)
    counts = segmenter.counts(counting, order, marked)
    if write_lm is None:
        write_counts(counts, path)
    elif segmenter.general:
        write_lm(segmenter.general.adapted(counts, estimator, weight, held_out_text), path)
    else:
        write_lm(estimator(counts), path)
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
    """Write a KWIC (key word in context) sheet as CSV or TSV, and return its number of rows.

    It shows up to `limit` occurrences of each of the listed `words`. A person marks those that really are words, and
    `segment_lm` reads the marks.
    """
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
    context_units = _CONTEXT_CHARACTERS if characters else _CONTEXT_SYLLABLES
    rows = write_sheet(lattice, path, rows_per_word=limit, context_units=context_units)
    log.info("wrote %s: put an x under `mark` in those of its %s rows where the string is a word", path, f"{rows:,}")
    return rows


def _check_interpolation(weight: float | None, held_out: Paths | None, *, is_interpolated: bool) -> None:
    has_either = weight is not None or held_out is not None
    has_both = weight is not None and held_out is not None
    if has_both or (has_either and not is_interpolated):
        raise InputError("a table is mixed with that of --segmented; give that, and one of --weight and --held-out")
    if weight is not None and not 0 < weight <= 1:
        raise InputError(f"a weight of {weight:g} is out of range; give a share above 0, up to 1")


def _read_and_report_marks(sheet: PathLike, text: Corpus, encoding: str | None) -> tuple[Longs, Longs]:
    starts, lengths = read_marks(Path(sheet), text, encoding)
    report = log.info if len(starts) else log.warning
    report("%s: %s words are marked", sheet, f"{len(starts):,}")
    return starts, lengths


def _build_segmenter(script: Script, texts: Paths, words: PathLike | None, segmented: Paths | None) -> Segmenter:
    """Read the inputs and build their segmenter. Warn if the units or the vocabulary seem not to suit the text."""
    if words is None and segmented is None:
        raise InputError("nothing says what the words are; give --words, --segmented, or both")
    listed = () if words is None else script.listed(Path(words))
    sample = None if segmented is None else script.segmented(as_paths(segmented))
    segmenter = Segmenter(script.units(as_paths(texts)), listed, script.joiner, sample)
    lattice = segmenter.lattice
    file_names = first_few([str(path) for path in as_paths(texts)])
    if not script.characters and _is_mostly_without_spaces(lattice.text):
        log.warning("%s: is in a script without spaces; add --characters", file_names)
    elif not ((lattice.length > 1) & (lattice.word > END)).any():
        log.warning("%s: has no known word of several units; check the words and --language", file_names)
    return segmenter


def _is_mostly_without_spaces(text: Corpus) -> bool:
    """Return whether over half of a text's distinct units are in a script that is written without spaces."""
    units = text.words[len(RESERVED) :]
    return sum(1 for unit in units if _SCRIPT_WITHOUT_SPACES.search(unit)) > len(units) / 2


def _nbest_lines(segmenter: Segmenter, nbest: int) -> Iterator[tuple[str, ...]]:
    for paths, path_counts in nbest_paths(segmenter.lattice, segmenter.scores, nbest):
        lines = iter(segmenter.lattice.lines(paths))
        for path_count in path_counts.tolist():
            yield tuple(islice(lines, path_count))
