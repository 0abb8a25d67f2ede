"""The rescorer as programs use it: another recogniser's hypotheses or CTC scores in, a transcript out."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.external.pipeline import Pipeline
from relisten.decoder.first_pass.ctc.labels import LabelSource, label_names
from relisten.decoder.first_pass.ctc.search import BEAM, FRAME_SHIFT, Search
from relisten.decoder.lattice.formats.nbest import given_list, nbest_sources
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.model.folder import MANIFEST
from relisten.decoder.output.transcript import Line, Transcript


class Rescorer:
    """Loads a model once, and applies it to what other recognisers give. It is not safe to share between threads.

    `model` is a folder from `build`, a table, or a folder from `lm`. A weight that is not given is the one that `tune`
    stored, or else a default for the kind of input. `beam` is for CTC scores.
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
    ) -> None:
        weights = {"language": lm_weight, "word": word_bonus, "unknown": unknown}
        built = Path(model, MANIFEST).is_file()
        self._pipeline = Pipeline(model if built else None, None if built else model, None, language, weights, beam)

    def rerank(
        self,
        hypotheses: Iterable[tuple[str, float] | str | dict[str, Any]],
        *,
        means: bool = False,
        alternatives: int = 0,
    ) -> Transcript:
        """The best of an n-best list: pairs of a text and its score, or bare texts, best first.

        With `means`, the scores are means over the tokens, as Whisper's are.
        """
        [source] = nbest_sources([("the list", given_list(hypotheses))], "hypotheses", means)
        if isinstance(source, InputError):
            raise source
        return self._pipeline.recording([source], alternatives)[0]

    def decode(
        self, scores: ArrayLike, labels: LabelSource, *, frame_shift: float = FRAME_SHIFT, alternatives: int = 0
    ) -> Transcript:
        """From a CTC network's logits or posteriors, as frames by labels. A frame lasts `frame_shift` seconds."""
        [search] = self._pipeline.searching([scores], label_names(labels), frame_shift)
        return self._transcript(search, alternatives)

    def stream(
        self, chunks: Iterable[ArrayLike], labels: LabelSource, *, frame_shift: float = FRAME_SHIFT
    ) -> Iterator[Line]:
        """As `decode`, for frames as they come: a partial line after each chunk, and a final one after the last."""
        search = None
        for search in self._pipeline.searching(chunks, label_names(labels), frame_shift):
            yield Line(search.guess(), False, 0.0, search.seconds)
        if search:
            yield Line(self._transcript(search, 0).words, True, 0.0, search.seconds)

    def _transcript(self, search: Search, alternatives: int) -> Transcript:
        if self._pipeline.scorer and self._pipeline.scorer.plain and not alternatives:  # pass 2 has the same model
            return Transcript(search.words(), search.seconds)
        return self._pipeline.recording([Source("", "ctc", search.lattice())], alternatives)[0]
