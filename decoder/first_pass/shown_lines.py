"""Which of a live stream's lines are worth showing."""

from collections.abc import Iterator

from relisten.decoder.output.transcript import Line


class ShownLines:
    """Remembers the partial line that the user sees, so that a line which would change nothing is left out."""

    def __init__(self) -> None:
        self._partial_text = ""

    def if_new(self, line: Line) -> Iterator[Line]:
        """Yield the line if it changes what is shown. A final one without words only replaces a partial one."""
        if line.final:
            if line.words or self._partial_text:
                self._partial_text = ""
                yield line
        elif line.words and line.text != self._partial_text:
            self._partial_text = line.text
            yield line
