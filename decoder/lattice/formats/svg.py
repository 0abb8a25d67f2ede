"""A lattice's likeliest arcs as an SVG picture."""

import html
import re
from collections import Counter

import numpy as np

from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.decoder.lattice.paths import best_paths
from relisten.decoder.lattice.weights import Weights
from relisten.decoder.second_pass.decision import likely_arcs

_LEAST_POSTERIOR = 1e-4
_LEAST_SHOWN = 0.01
# In pixels.
_LANE = 34
_MARGIN = 30
_LETTER = 8
_NARROWEST = 36
_NOT_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")


def draw_lattice(lattice: Lattice, weights: Weights, name: str) -> str:
    """The nodes lie on a line, and those of one time are drawn as one. Pauses are dashed, and the best path is blue."""
    posteriors = likely_arcs(lattice, weights)
    times = lattice.times.round(2)
    likely = np.flatnonzero(posteriors >= _LEAST_POSTERIOR)
    starts = times[lattice.source[likely]].tolist()
    ends = times[lattice.target[likely]].tolist()
    sums: Counter[tuple[float, float, str]] = Counter()
    for start, end, word, posterior in zip(starts, ends, lattice.word[likely], posteriors[likely], strict=True):
        if end > start or word != PAUSE:
            sums[start, max(end, start + 0.01), "" if word == PAUSE else lattice.words[word]] += posterior
    best = set()
    for one in best_paths(lattice, weights)[0].words:
        start, end = np.round([one.start, one.end], 2).tolist()
        best.add((start, max(end, start + 0.01), one.text))
    arcs = sorted({arc for arc in sums if sums[arc] >= _LEAST_SHOWN} | best, key=lambda arc: (arc[1], arc))
    labels = {arc: f"{_NOT_XML.sub('', arc[2])} {min(sums[arc], 1):.2f}" for arc in arcs}
    x: dict[float, int] = {}
    for time in sorted({time for arc in arcs for time in arc[:2]}):
        needed = [x[arc[0]] + _LETTER * len(labels[arc]) + 16 for arc in arcs if arc[1] == time]
        x[time] = max([max(x.values(), default=_MARGIN - _NARROWEST) + _NARROWEST, *needed])
    lanes: dict[tuple[float, float, str], int] = {}
    for arc in sorted(arcs, key=lambda arc: (arc not in best, x[arc[1]] - x[arc[0]], -sums[arc])):
        taken = {lane for other, lane in lanes.items() if other[0] < arc[1] and arc[0] < other[1]}
        lanes[arc] = min(set(range(1, len(taken) + 2)) - taken)
    line = _MARGIN + _LANE * max(lanes.values(), default=0)
    width = max(x.values(), default=0) + _MARGIN
    height = line + _MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" '
        f'font-size="13" text-anchor="middle"><title>{html.escape(_NOT_XML.sub("", name))}</title>',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for arc, lane in lanes.items():
        left, right, top, colour = x[arc[0]], x[arc[1]], line - _LANE * lane, "#0b57d0" if arc in best else "#666"
        parts.append(
            f'<path d="M{left} {line}Q{left} {top} {left + 14} {top}H{right - 14}Q{right} {top} {right} {line}" '
            f'fill="none" stroke="{colour}" stroke-width="{0.6 + 2.4 * min(sums[arc], 1):.1f}" '
            f'stroke-dasharray="{"none" if arc[2] else "4"}"/>'
            f'<text x="{(left + right) // 2}" y="{top - 6}" fill="{colour}">{html.escape(labels[arc])}</text>'
        )
    for time, at in x.items():
        parts.append(
            f'<circle cx="{at}" cy="{line}" r="4"/><text x="{at}" y="{line + 18}" font-size="10">{time:.2f}</text>'
        )
    return "\n".join([*parts, "</svg>\n"])
