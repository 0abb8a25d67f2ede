"""Has PocketSphinx score every senone of an acoustic model at every frame."""

import math
import tempfile
from pathlib import Path

import numpy as np
import pocketsphinx
from numpy.typing import NDArray

from relisten.common.errors import InputError

_HEADER_END = b"endhdr\n"
_BYTE_ORDER_MARK_BYTES = 4
# A score counts steps of this size, in natural logs, down from the frame's best.
_SCORE_STEP = 1024 * math.log(1.0001)


class SenoneScorer:
    """A decoder that searches only for silence, and logs its scores to a file: the only way that it gives them out."""

    def __init__(self, model: Path) -> None:
        self._log_folder = tempfile.TemporaryDirectory(prefix="relisten-")
        try:
            self._decoder = pocketsphinx.Decoder(
                hmm=str(model),
                lm=None,
                dict=None,
                compallsen=True,
                pl_window=0,
                bestpath=False,
                senlogdir=self._log_folder.name,
                loglevel="FATAL",
            )
        except UnicodeEncodeError:
            raise InputError(f"{model}: PocketSphinx needs a path in UTF-8; rename the folder") from None
        self._decoder.set_align_text("<sil>")

    def __call__(self, pcm: bytes) -> NDArray[np.float32]:
        """Return frames x senones, in natural logs. The audio is normalised by its own cepstral mean."""
        self._decoder.reinit_feat()
        self._decoder.start_utt()
        self._decoder.process_raw(pcm, full_utt=True)
        self._decoder.end_utt()
        (log,) = Path(self._log_folder.name).iterdir()
        content = log.read_bytes()
        log.unlink()
        values = np.frombuffer(content, np.int16, offset=content.index(_HEADER_END) + len(_HEADER_END))
        rows = values[_BYTE_ORDER_MARK_BYTES // values.itemsize :]
        # Each frame starts with its number of senones.
        return rows.reshape(-1, 1 + int(rows[0]))[:, 1:] * np.float32(-_SCORE_STEP)
