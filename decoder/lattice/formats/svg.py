"""Draws a lattice's likeliest arcs as an SVG picture."""

import html
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import scaled_arc_posteriors

# Arcs below the first posterior are ignored. Those that are drawn as one must together reach the second.
_MIN_ARC_POSTERIOR = 1e-4
_MIN_SHOWN_POSTERIOR = 0.01
_MIN_ARC_S = 0.01
_LANE_PX = 34
_MARGIN_PX = 30
_LETTER_PX = 8
_LABEL_PADDING_PX = 16
_MIN_NODE_GAP_PX = 36
_CORNER_PX = 14
_LABEL_ABOVE_ARC_PX = 6
_TIME_BELOW_NODE_PX = 18
# An arc's stroke is as wide as the first, plus the second times its posterior.
_MIN_STROKE_PX = 0.6
_STROKE_RANGE_PX = 2.4
_BEST_PATH_COLOUR = "#0b57d0"
_OTHER_COLOUR = "#666"
_NOT_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")


class _Span(NamedTuple):
    """What is drawn as one arc: all those with the same times, to 10 ms, and the same word. A pause's word is ""."""

    start_s: float
    end_s: float
    word: str


def draw_lattice(lattice: Lattice, weights: Weights, name: str) -> str:
    """Return the picture, with the title `name`.

    The nodes lie on a line, and those of one time are drawn as one. Each arc is labelled with its posterior. Pauses
    are dashed, and the best path is blue.
    """
    posteriors = _span_posteriors(lattice, weights)
    best_path = _best_path_spans(lattice, weights)
    likely = {span for span, posterior in posteriors.items() if posterior >= _MIN_SHOWN_POSTERIOR}
    spans = sorted(likely | best_path, key=lambda span: (span.end_s, span))
    labels = {span: f"{_NOT_XML.sub('', span.word)} {min(posteriors[span], 1):.2f}" for span in spans}
    x_by_time = _place_nodes(labels)
    # Nearest to the line come the best path, then narrow arcs, then likely ones.
    spans.sort(
        key=lambda span: (span not in best_path, x_by_time[span.end_s] - x_by_time[span.start_s], -posteriors[span])
    )
    lanes = _assign_lanes(spans)

    line_y = _MARGIN_PX + _LANE_PX * max(lanes.values(), default=0)
    width = max(x_by_time.values(), default=0) + _MARGIN_PX
    height = line_y + _MARGIN_PX
    elements = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" '
        f'font-size="13" text-anchor="middle"><title>{html.escape(_NOT_XML.sub("", name))}</title>',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for span, lane in lanes.items():
        left = x_by_time[span.start_s]
        right = x_by_time[span.end_s]
        top = line_y - _LANE_PX * lane
        colour = _BEST_PATH_COLOUR if span in best_path else _OTHER_COLOUR
        stroke_px = _MIN_STROKE_PX + _STROKE_RANGE_PX * min(posteriors[span], 1)
        dashes = "none" if span.word else "4"
        elements.append(
            f'<path d="{_arch(left=left, right=right, top=top, bottom=line_y)}" fill="none" stroke="{colour}" '
            f'stroke-width="{stroke_px:.1f}" stroke-dasharray="{dashes}"/>'
            f'<text x="{(left + right) // 2}" y="{top - _LABEL_ABOVE_ARC_PX}" fill="{colour}">'
            f"{html.escape(labels[span])}</text>"
        )
    for time_s, x in x_by_time.items():
        elements.append(
            f'<circle cx="{x}" cy="{line_y}" r="4"/>'
            f'<text x="{x}" y="{line_y + _TIME_BELOW_NODE_PX}" font-size="10">{time_s:.2f}</text>'
        )
    return "\n".join([*elements, "</svg>\n"])


def _span(start_s: float, end_s: float, word: str) -> _Span:
    return _Span(start_s, max(end_s, start_s + _MIN_ARC_S), word)


def _span_posteriors(lattice: Lattice, weights: Weights) -> Counter[_Span]:
    """Add up the arcs' posteriors by span. Pauses of no length are left out."""
    posteriors = scaled_arc_posteriors(lattice, weights)
    times = lattice.times.round(2)
    arcs = np.flatnonzero(posteriors >= _MIN_ARC_POSTERIOR)
    starts_s = times[lattice.source[arcs]].tolist()
    ends_s = times[lattice.target[arcs]].tolist()
    sums: Counter[_Span] = Counter()
    for start_s, end_s, word, posterior in zip(starts_s, ends_s, lattice.word[arcs], posteriors[arcs], strict=True):
        if word != PAUSE:
            sums[_span(start_s, end_s, lattice.words[word])] += posterior
        elif end_s > start_s:
            sums[_span(start_s, end_s, "")] += posterior
    return sums


def _best_path_spans(lattice: Lattice, weights: Weights) -> set[_Span]:
    spans = set()
    for word in best_paths(lattice, weights)[0].words:
        start_s, end_s = np.round([word.start, word.end], 2).tolist()
        spans.add(_span(start_s, end_s, word.text))
    return spans


def _place_nodes(labels: dict[_Span, str]) -> dict[float, int]:
    """Return the x of each time: as far left as leaves every arc room for its label."""
    x_by_time: dict[float, int] = {}
    next_free_x = _MARGIN_PX
    for time_s in sorted({time_s for span in labels for time_s in (span.start_s, span.end_s)}):
        label_ends = [
            x_by_time[span.start_s] + _LETTER_PX * len(label) + _LABEL_PADDING_PX
            for span, label in labels.items()
            if span.end_s == time_s
        ]
        x_by_time[time_s] = max([next_free_x, *label_ends])
        next_free_x = x_by_time[time_s] + _MIN_NODE_GAP_PX
    return x_by_time


def _assign_lanes(spans: list[_Span]) -> dict[_Span, int]:
    """Give each span in turn the lowest lane, counting from 1, that no overlapping span has."""
    lanes: dict[_Span, int] = {}
    for span in spans:
        taken = {lane for other, lane in lanes.items() if other.start_s < span.end_s and span.start_s < other.end_s}
        lanes[span] = min(set(range(1, len(taken) + 2)) - taken)
    return lanes


def _arch(*, left: int, right: int, top: int, bottom: int) -> str:
    """Return the SVG path of an arch with rounded corners."""
    return (
        f"M{left} {bottom}Q{left} {top} {left + _CORNER_PX} {top}H{right - _CORNER_PX}Q{right} {top} {right} {bottom}"
    )
