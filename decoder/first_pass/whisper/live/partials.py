"""Partial text for a line that is still being spoken: a greedy, unbiased pass in a background thread."""

import time
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from threading import Event
from typing import NamedTuple

from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.acoustic.neural.whisper.token_tree import TokenTree
from relisten.decoder.first_pass.whisper.anchor import Anchor
from relisten.decoder.first_pass.whisper.beam_search import Beam, TokenPath, beam_search
from relisten.decoder.first_pass.whisper.live.rolling_window import LiveWindow
from relisten.decoder.first_pass.whisper.prompts import Prompter
from relisten.decoder.first_pass.whisper.token_scores import Prediction, Predictor, suppressed_tokens
from relisten.decoder.first_pass.whisper.word_times import word_times
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Ints

_GREEDY = Beam(1, 0.0)
# A token of the last partial stays unless another is this many nats likelier, so that the text does not flicker.
_KEEPING_MARGIN = 1.0
_MOST_TOKENS_PER_S = 12
# The pause between passes, and before a line's first.
_REST_S = 0.3


class Partial(NamedTuple):
    """The `words` that follow the known ones of a `window`, with times from its start, and their `tokens`."""

    window: LiveWindow
    words: tuple[Word, ...]
    tokens: tuple[int, ...]


class PartialDecoder:
    """Decodes an open line greedily. Any thread may use it."""

    def __init__(self, network: WhisperNetwork, language: str) -> None:
        self._network = network
        self._tokeniser = network.tokeniser
        self._language = language
        self._suppressed = suppressed_tokens(network.tokeniser)

    def decode(self, window: LiveWindow, earlier_tokens: Sequence[int], cancelled: Event) -> Partial:
        """The new words but the last, which is usually cut short. Raises `CancelledError` once `cancelled` is set.

        The `earlier_tokens` are checked in one call, and the search goes on from the first that no longer fits.
        """
        audio = window.audio
        prompter = Prompter(self._tokeniser, self._language, [word.text for word in window.known])
        tree = self._network.token_tree(self._network.encode(audio.samples, crop=True))
        predictor = _CancellablePredictor(tree, self._suppressed, cancelled)
        chain = [*prompter.plain, *earlier_tokens]
        predictions = predictor.predict_chain(chain, scored=range(len(prompter.plain) - 1, len(chain)))
        predictions[0] = prompter.first_prediction(predictions[0])
        kept = _fitting_count(earlier_tokens, predictions)
        most_tokens = max(round(_MOST_TOKENS_PER_S * (audio.end_s - audio.start_s)) - kept, 1)
        rest = beam_search(predictor, predictions[kept], self._tokeniser.end_of_text, _GREEDY, most_tokens)
        path = TokenPath((*earlier_tokens[:kept], *rest.tokens), (*predictions[:kept], *rest.predictions))
        anchor = Anchor(path, self._tokeniser.token_bytes)
        count = max(len(anchor.words) - 1, 0)
        spans = word_times(anchor, tree, self._tokeniser.token_bytes, audio.is_speech, len(prompter.known_tokens))
        words = [Word(text, *span) for text, span in zip(anchor.words[:count], spans, strict=False) if text]
        return Partial(window, tuple(words), path.tokens[: anchor.word_starts[count]])


class BackgroundPartials:
    """Runs one pass of a `PartialDecoder` at a time beside a stream, which never waits for it."""

    def __init__(self, decoder: PartialDecoder) -> None:
        self._decoder = decoder
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="partials")
        self._running: Future[Partial] | None = None
        self._cancelled = Event()
        self._tokens: tuple[int, ...] = ()
        self._rested_at = 0.0

    @property
    def is_ready(self) -> bool:
        """Whether it is time for another pass."""
        return self._running is None and time.monotonic() >= self._rested_at

    def start(self, window: LiveWindow) -> None:
        """Start a pass over the open line's audio."""
        self._cancelled = Event()
        self._running = self._worker.submit(self._decoder.decode, window, self._tokens, self._cancelled)

    def collect(self) -> Partial | None:
        """The result of a pass that has ended since the last call, if there is one."""
        if not (self._running and self._running.done()):
            return None
        partial = self._running.result()
        self._tokens = partial.tokens
        self.cancel()
        return partial

    def cancel(self) -> None:
        """Give up the pass that is under way. It stops at its next step of the decoder."""
        self._cancelled.set()
        if self._running:
            self._running.cancel()
        self._running = None
        self._rested_at = time.monotonic() + _REST_S

    def forget(self) -> None:
        """Cancel, and drop the last partial's tokens, because words were settled since."""
        self.cancel()
        self._tokens = ()

    def close(self) -> None:
        """Cancel, and let the thread end."""
        self.cancel()
        self._worker.shutdown(wait=False)


class _CancellablePredictor(Predictor):
    def __init__(self, tree: TokenTree, suppressed: Ints, cancelled: Event) -> None:
        super().__init__(tree, suppressed)
        self._cancelled = cancelled

    def predict(
        self, tokens: Sequence[int], parents: Sequence[int], scored: Sequence[int] | None = None
    ) -> list[Prediction]:
        if self._cancelled.is_set():
            raise CancelledError
        return super().predict(tokens, parents, scored)


def _fitting_count(tokens: Sequence[int], predictions: Sequence[Prediction]) -> int:
    """How many of the tokens, from the first on, are near enough to the best of their predictions."""
    for index, (token, prediction) in enumerate(zip(tokens, predictions, strict=False)):
        if prediction.log_probability(token) < prediction.log_probabilities[0] - _KEEPING_MARGIN:
            return index
    return len(tokens)
