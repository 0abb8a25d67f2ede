"""Decoding an external CTC network's scores as they come, line by line."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.decoder.external.ctc_scores import CtcFirstPass
from relisten.decoder.first_pass.ctc.labels import Labels, allowed_column_counts
from relisten.decoder.first_pass.ctc.matrices import log_probabilities
from relisten.decoder.first_pass.ctc.search import CtcSearch
from relisten.decoder.first_pass.ctc.settling import best_cut
from relisten.decoder.output.transcript import Line, shift_times
from relisten.lm.arrays import Floats

_LEAST_LONGEST_LINE_S = 1


def stream_lines(
    first_pass: CtcFirstPass,
    chunks: Iterable[ArrayLike],
    labels: tuple[str, ...],
    frame_shift_s: float,
    longest_line_s: float | None,
) -> Iterator[Line]:
    """A partial line after each chunk, and a final one at the end and whenever a line has reached `longest_line_s`."""
    if longest_line_s is not None and not longest_line_s >= _LEAST_LONGEST_LINE_S:
        raise InputError(f"a longest line of {longest_line_s:g} is out of range; give it in seconds, such as 30")
    search: CtcSearch | None = None
    # The frames of the open line, which are kept only if it may be cut, and how many came before it.
    open_frames: list[Floats] = []
    settled_frames = 0

    def line(search: CtcSearch, *, final: bool) -> Line:
        words = first_pass.transcript(search, alternatives=0).words if final else search.guess()
        start_s = round(settled_frames * frame_shift_s, 3)
        end_s = round(start_s + search.seconds, 3)
        return Line(shift_times(words, start_s) if start_s else words, final=final, start=start_s, end=end_s)

    for chunk in chunks:
        logp = log_probabilities(chunk, allowed_column_counts(labels))
        search = search or first_pass.new_search(logp, labels, frame_shift_s)
        search.feed(logp)
        if longest_line_s is not None:
            open_frames.append(logp)
        if longest_line_s is not None and search.seconds >= longest_line_s:
            frames = np.concatenate(open_frames)
            cut = best_cut(frames.argmax(axis=1), Labels.of(labels, frames.shape[1]))
            settled, search = search.restarted(), search.restarted()
            settled.feed(frames[:cut])
            yield line(settled, final=True)
            settled_frames += cut
            open_frames = [frames[cut:]]
            search.feed(frames[cut:])
        yield line(search, final=False)
    if search:
        yield line(search, final=True)
