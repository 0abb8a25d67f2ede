"""Gives a rescored recording in any format of `rescore`: those of a transcript, an n-best list or a lattice."""

from collections.abc import Sequence
from pathlib import Path

from relisten.common.progress import log
from relisten.decoder.external.adapter import RescoredRecording
from relisten.decoder.lattice.formats.kaldi import WordTable, format_kaldi
from relisten.decoder.lattice.formats.nbest import format_nbest
from relisten.decoder.lattice.formats.slf import format_slf
from relisten.decoder.lattice.formats.svg import draw_lattice
from relisten.decoder.lattice.posteriors import prune_lattice
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.output.formats import find_format
from relisten.decoder.second_pass.decision import scaled_arc_posteriors
from relisten.decoder.second_pass.written_words import RescoredLattice

LATTICE_FORMATS = ("slf", "kaldi", "svg")
_ENDINGS = {"slf": ".slf", "kaldi": ".lat", "nbest": ".jsonl", "svg": ".svg"}
# Arcs with a lower posterior are not written.
_LEAST_POSTERIOR = 1e-6


def file_ending(format: str) -> str:
    """The ending of a file in this format. An unknown format is refused."""
    return _ENDINGS.get(format) or find_format(format).ending


def format_recording(
    recording: RescoredRecording, format: str, *, name: str, file: Path, word_table: WordTable | None
) -> str:
    """The output for the recording `name` from `file`. A Kaldi lattice gets numbers for words from any `word_table`."""
    if format == "nbest":
        return format_nbest(recording.transcript, name)
    if format == "svg":
        return _draw_first_segment(recording.segments, name)
    if format not in LATTICE_FORMATS:
        return find_format(format).write(recording.transcript, name, file)
    texts = []
    for rescored, weights in recording.segments:
        lattice = rescored.interpolate(weights)
        lattice, _ = prune_lattice(lattice, scaled_arc_posteriors(lattice, weights), _LEAST_POSTERIOR)
        if format == "slf":
            texts.append(format_slf(lattice, weights, name))
        else:
            texts.append(format_kaldi(lattice, weights, name, word_table))
    return "".join(texts)


def _draw_first_segment(segments: Sequence[tuple[RescoredLattice, Weights]], name: str) -> str:
    if len(segments) > 1:
        log.warning("%s: only the first of its %d pieces is drawn", name, len(segments))
    rescored, weights = segments[0]
    return draw_lattice(rescored.interpolate(weights), weights, name)
