"""The unbiased pass: a beam search over Whisper's tokens, with hypothesis recombination.

Most of Whisper's doubts are over a comma or one word, after which its beams run side by side with the same tokens.
Only the better of two such beams is kept, so the search usually has one or two beams, whatever its width.
"""

from dataclasses import dataclass

from relisten.decoder.first_pass.whisper.token_scores import Prediction, Predictor

# Hypotheses recombine when they end in this many equal tokens, and differ in length by no more than the shift.
_RECOMBINING_TOKENS = 3
_MOST_RECOMBINING_SHIFT = 4
# Added for each new token, so that hypotheses of different lengths compare fairly. It is about a token's mean cost.
_TOKEN_BONUS = 0.25
# A token is not new if it ends a run of this many that came before. Copying costs Whisper nothing, so a hypothesis
# that says everything twice would otherwise have the better mean.
_COPIED_TOKENS = 3
# A loop is a phrase said at least this many times running, over at least this many tokens.
_LOOP_REPEATS = 3
_LOOP_TOKENS = 16


@dataclass(frozen=True)
class Beam:
    """How many hypotheses a search keeps: at most `width`, each within `margin` nats of the best."""

    width: int
    margin: float


@dataclass(frozen=True, eq=False)
class TokenPath:
    """A sequence of `tokens`, each with the prediction from which it was chosen, and their `log_probability`.

    `new_tokens` counts those that are no copy of earlier ones.
    """

    tokens: tuple[int, ...] = ()
    predictions: tuple[Prediction, ...] = ()
    log_probability: float = 0.0
    new_tokens: int = 0

    @property
    def score(self) -> float:
        """What the search ranks unfinished paths by."""
        return self.log_probability + _TOKEN_BONUS * self.new_tokens

    def extended(self, token: int, prediction: Prediction) -> "TokenPath":
        """This path with one more token."""
        tokens = (*self.tokens, token)
        return TokenPath(
            tokens=tokens,
            predictions=(*self.predictions, prediction),
            log_probability=self.log_probability + prediction.log_probability(token),
            new_tokens=self.new_tokens if _ends_in_a_copy(tokens) else self.new_tokens + 1,
        )

    def starts_with(self, other: "TokenPath") -> bool:
        """Whether `other` is this path or one of its ancestors."""
        return self.tokens[: len(other.tokens)] == other.tokens


def beam_search(predictor: Predictor, start: Prediction, end_token: int, beam: Beam, most_tokens: int) -> TokenPath:
    """The best path from `start`. Its last token is `end_token`, which is forced at a loop and at `most_tokens`."""
    live = [(TokenPath(), start)]
    finished: list[TokenPath] = []
    recombiner = _Recombiner()
    while live:
        candidates = sorted(_extensions(live, beam), key=lambda path: -path.score)
        floor = max(path.score for path in (candidates[0], *finished)) - beam.margin
        kept: list[TokenPath] = []
        for path in candidates:
            if path.score < floor or len(kept) == beam.width:
                break
            if path.tokens[-1] == end_token:
                finished.append(path)
            elif len(path.tokens) >= most_tokens or _loop_start(path.tokens):
                finished.append(_cut_short(path, end_token))
            else:
                kept = recombiner.admit(path, kept)
        if not kept:
            break
        predictions = predictor.predict(
            [path.tokens[-1] for path in kept], [path.predictions[-1].node for path in kept]
        )
        live = list(zip(kept, predictions, strict=True))
    return max(finished, key=lambda path: path.log_probability / path.new_tokens)


def _extensions(live: list[tuple[TokenPath, Prediction]], beam: Beam) -> list[TokenPath]:
    """Each live path with each of the tokens that could keep it in the beam."""
    return [
        path.extended(token, prediction)
        for path, prediction in live
        for token, log_probability in zip(prediction.tokens[: beam.width], prediction.log_probabilities, strict=False)
        if log_probability >= prediction.log_probabilities[0] - beam.margin
    ]


class _Recombiner:
    """Remembers the latest path to end in each run of tokens, so as to drop the worse of two that meet."""

    def __init__(self) -> None:
        self._by_ending: dict[tuple[int, ...], TokenPath] = {}

    def admit(self, path: TokenPath, kept: list[TokenPath]) -> list[TokenPath]:
        """The paths to keep at this step: the better ones `kept` so far, and `path` unless it has met a better one."""
        ending = path.tokens[-_RECOMBINING_TOKENS:]
        met = self._by_ending.get(ending)
        if met and len(path.tokens) - len(met.tokens) <= _MOST_RECOMBINING_SHIFT and not path.starts_with(met):
            others = [other for other in kept if not other.starts_with(met)]
            if met.score >= path.score and len(others) < len(kept):
                return kept
            kept = others
        self._by_ending[ending] = path
        return [*kept, path]


def _ends_in_a_copy(tokens: tuple[int, ...]) -> bool:
    ending = tokens[-_COPIED_TOKENS:]
    ends = (end for end in range(_COPIED_TOKENS, len(tokens)) if tokens[end - 1] == tokens[-1])
    return any(tokens[end - _COPIED_TOKENS : end] == ending for end in ends)


def _loop_start(tokens: tuple[int, ...]) -> int:
    """Where the repeats begin, if the tokens end in a loop; otherwise 0."""
    for period in range(1, len(tokens) // _LOOP_REPEATS + 1):
        length = max(_LOOP_REPEATS * period, _LOOP_TOKENS)
        if length <= len(tokens) and tokens[-length:-period] == tokens[period - length :]:
            return len(tokens) - length + period
    return 0


def _cut_short(path: TokenPath, end_token: int) -> TokenPath:
    """The path, ended before its repeats or its last token. It pays the network's price for ending there."""
    length = _loop_start(path.tokens) or len(path.tokens) - 1
    shortened = TokenPath()
    for token, prediction in zip((*path.tokens[:length], end_token), path.predictions, strict=False):
        shortened = shortened.extended(token, prediction)
    return shortened
