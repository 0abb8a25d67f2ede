"""The decoder's token tree, with its logits turned into log probabilities of the tokens that a transcript may hold."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relisten.acoustic.neural.whisper.token_tree import NO_PARENT, TokenTree
from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.common.compiling import kernel
from relisten.lm.arrays import Floats, Ints

# The searches look at only this many of the likeliest tokens after each node.
TOP_TOKENS = 24
# A token this far below the best adds nothing to the softmax's sum, and is never among the likeliest.
_NEGLIGIBLE_NATS = 14.0
# A row of logits takes 200 kB, so only this many exist at a time.
_BLOCK_ROWS = 48


@dataclass(frozen=True, eq=False)
class Prediction:
    """What may follow one `node` of the tree: the likeliest `tokens` with their `log_probabilities`, best first."""

    node: int
    tokens: list[int]
    log_probabilities: list[float]
    # Computes any token's logit again, which is cheaper than keeping them all.
    logit_of: Callable[[int], float]
    log_sum: float

    def log_probability(self, token: int) -> float:
        """That of any token, likely or not. A suppressed one has its own too, since a term such as "C#" needs it."""
        return min(self.logit_of(token) - self.log_sum, 0.0)

    def without(self, tokens: Container[int]) -> "Prediction":
        """The prediction with none of these among its likeliest tokens, unless it has no others."""
        ranks = [rank for rank, token in enumerate(self.tokens) if token not in tokens] or [0]
        log_probabilities = [self.log_probabilities[rank] for rank in ranks]
        return replace(self, tokens=[self.tokens[rank] for rank in ranks], log_probabilities=log_probabilities)


def suppressed_tokens(tokeniser: WhisperTokeniser) -> Ints:
    """The tokens that no search may choose: those that the model's makers suppress, and the special ones."""
    special = range(tokeniser.end_of_text + 1, len(tokeniser.token_bytes))
    return np.array([*tokeniser.suppress_tokens, *special], np.int32)


class Predictor:
    """Grows a token tree, and predicts the next token at its new nodes. The `suppressed` tokens are never offered."""

    def __init__(self, tree: TokenTree, suppressed: Ints) -> None:
        self.tree = tree
        self._suppressed = suppressed

    def predict_chain(self, tokens: Sequence[int], scored: Sequence[int]) -> list[Prediction]:
        """Add the tokens as a chain from a new root, and predict what follows those at the `scored` positions."""
        first = len(self.tree)
        return self.predict(tokens, [NO_PARENT, *range(first, first + len(tokens) - 1)], scored)

    def predict(
        self, tokens: Sequence[int], parents: Sequence[int], scored: Sequence[int] | None = None
    ) -> list[Prediction]:
        """Add each token under its parent node. There is a prediction for each, or for those in `scored`."""
        first = len(self.tree)
        rows = range(len(tokens)) if scored is None else scored
        nodes = [first + row for row in rows]
        self.tree.extend(tokens, parents, scored=[])
        blocks = (nodes[start : start + _BLOCK_ROWS] for start in range(0, len(nodes), _BLOCK_ROWS))
        return [prediction for block in blocks for prediction in self._predictions_after(block)]

    def _predictions_after(self, nodes: Sequence[int]) -> list[Prediction]:
        logits = self.tree.logits(nodes)
        logits[:, self._suppressed] = -np.inf
        predictions = []
        for node, row_logits in zip(nodes, logits, strict=True):
            top, log_sum = _top_tokens(row_logits)
            log_probabilities = (row_logits[top] - log_sum).tolist()
            logit_of = partial(self.tree.logit, node)
            predictions.append(Prediction(node, top.tolist(), log_probabilities, logit_of, log_sum))
        return predictions


@kernel(nogil=True)
def _top_tokens(logits: Floats) -> tuple[Ints, float]:
    """The likeliest tokens, best first, and the log of the sum of all the exponentiated `logits`."""
    top = np.empty(TOP_TOKENS, np.int32)
    count = 0
    best = -np.inf
    total = 0.0  # of exp(logit - best)
    for token in range(len(logits)):
        logit = logits[token]
        if not logit > best - _NEGLIGIBLE_NATS:
            continue
        if logit > best:
            total *= np.exp(best - logit)
            best = logit
        total += np.exp(logit - best)
        if count == TOP_TOKENS and logit <= logits[top[-1]]:
            continue
        count = min(count + 1, TOP_TOKENS)
        rank = count - 1
        while rank and logits[top[rank - 1]] < logit:
            top[rank] = top[rank - 1]
            rank -= 1
        top[rank] = token
    return top[:count], best + np.log(total)
