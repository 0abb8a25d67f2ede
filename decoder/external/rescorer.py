"""The public `Rescorer`: another recogniser's hypotheses or CTC scores in, a transcript out."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.ctc_scores import CtcFirstPass
from relisten.decoder.external.ctc_stream import stream_lines
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.first_pass.ctc.labels import LabelSource, label_names
from relisten.decoder.first_pass.ctc.search import BEAM, FRAME_SHIFT_S
from relisten.decoder.lattice.formats.nbest import guess_scale, nbest_sources, parse_python_nbest, stated_scale
from relisten.decoder.model.folder import MANIFEST
from relisten.decoder.output.transcript import Line, Transcript
from relisten.lexicon.terms.term_lists import TermSource


class Rescorer:
    """Loads a model once, and applies it to what other recognisers give. It is not safe to share between threads.

    `model` is a folder from `build`, an n-gram file, or a folder from `lm`. A weight that is not given is the one that
    `tune` stored, or else a default for the kind of input. `beam` is for CTC scores.
    """

    def __init__(
        self,
        model: PathLike,
        *,
        language: str | None = "en",
        lm_weight: float | None = None,
        word_bonus: float | None = None,
        unknown: float | None = None,
        beam: int = BEAM,
        hotwords: TermSource | None = None,
        boost: float = 1.0,
    ) -> None:
        is_model_folder = Path(model, MANIFEST).is_file()
        options = RescoringOptions(
            model=model if is_model_folder else None,
            lm=None if is_model_folder else model,
            language=language,
            lm_weight=lm_weight,
            word_bonus=word_bonus,
            unknown=unknown,
            beam=beam,
            hotwords=hotwords,
            boost=boost,
        )
        self._adapter = ExternalAdapter(options)
        self._ctc = CtcFirstPass(self._adapter)

    def rerank(
        self,
        hypotheses: Iterable[tuple[str, float] | str | dict[str, Any]],
        *,
        means: bool = False,
        alternatives: int = 0,
    ) -> Transcript:
        """Choose the best of an n-best list: pairs of a text and its score, or bare texts, best first.

        With `means`, the scores are means over the tokens, as Whisper's are. The key `avg_logprob` says so too.
        """
        lists = [("the list", parse_python_nbest(hypotheses))]
        scale = stated_scale(lists) or guess_scale(lists, may_be_means=False)
        [source] = nbest_sources(lists, "hypotheses", "mean" if means and scale == "sum" else scale)
        if isinstance(source, InputError):
            raise source
        return self._adapter.rescore_recording([source], alternatives).transcript

    def decode(
        self, scores: ArrayLike, labels: LabelSource, *, frame_shift: float = FRAME_SHIFT_S, alternatives: int = 0
    ) -> Transcript:
        """Decode a CTC network's logits or posteriors, as frames by labels. A frame lasts `frame_shift` seconds."""
        search = self._ctc.search(scores, label_names(labels), frame_shift)
        return self._ctc.transcript(search, alternatives)

    def stream(
        self,
        chunks: Iterable[ArrayLike],
        labels: LabelSource,
        *,
        frame_shift: float = FRAME_SHIFT_S,
        longest_line: float | None = None,
    ) -> Iterator[Line]:
        """As `decode`, for frames as they come: a partial line after each chunk, and a final one after the last.

        With `longest_line`, a line of so many seconds becomes final up to a pause in its later half. Memory then stays
        bounded, however long the stream is.
        """
        yield from stream_lines(self._ctc, chunks, label_names(labels), frame_shift, longest_line)
