"""Teacher forcing: the network's score for given words in place of some of the anchor's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relisten.acoustic.neural.whisper.tokeniser import WhisperTokeniser
from relisten.decoder.first_pass.whisper.anchor import Anchor, Edit
from relisten.decoder.first_pass.whisper.token_scores import Prediction, Predictor


def score_edits(edits: Sequence[Edit], anchor: Anchor, predictor: Predictor, tokeniser: WhisperTokeniser) -> list[Edit]:
    """The edits with their `log_odds`. Each is a branch of the anchor's token tree, and all are scored in one call."""
    return _score_branches(edits, anchor, dict(enumerate(anchor.predictions)), predictor, tokeniser)


def score_edits_after_prompt(
    edits: Sequence[Edit], anchor: Anchor, predictor: Predictor, tokeniser: WhisperTokeniser, prompt: Sequence[int]
) -> list[Edit]:
    """The same, but with another prompt. The anchor is forced after it, as far as the edits reach."""
    needed = sorted({position for edit in edits for position in anchor.replaced_positions(edit)})
    tokens = [*prompt, *anchor.tokens[: needed[-1]]]
    predictions = predictor.predict_chain(tokens, scored=[len(prompt) - 1 + position for position in needed])
    return _score_branches(edits, anchor, dict(zip(needed, predictions, strict=True)), predictor, tokeniser)


def _score_branches(
    edits: Sequence[Edit],
    anchor: Anchor,
    along_anchor: Mapping[int, Prediction],
    predictor: Predictor,
    tokeniser: WhisperTokeniser,
) -> list[Edit]:
    """`along_anchor` has the prediction for each of the anchor's tokens that an edit replaces, by its position."""
    if not edits:
        return []
    branches = [
        [*tokeniser.encode(" " + " ".join(edit.words)), anchor.tokens[anchor.word_starts[edit.end]]] for edit in edits
    ]
    roots = [along_anchor[anchor.word_starts[edit.first]] for edit in edits]
    # A new node is known by its parent and its token, so branches that begin alike share their nodes.
    first_node = len(predictor.tree)
    nodes: dict[tuple[int, int], int] = {}
    for root, branch in zip(roots, branches, strict=True):
        node = root.node
        for token in branch[:-1]:
            node = nodes.setdefault((node, token), first_node + len(nodes))
    predictions = predictor.predict([token for _, token in nodes], [parent for parent, _ in nodes])
    scored = []
    for edit, root, branch in zip(edits, roots, branches, strict=True):
        along_branch = [root]
        for token in branch[:-1]:
            along_branch.append(predictions[nodes[along_branch[-1].node, token] - first_node])
        new = sum(map(Prediction.log_probability, along_branch, branch))
        old = sum(along_anchor[at].log_probability(anchor.tokens[at]) for at in anchor.replaced_positions(edit))
        scored.append(replace(edit, log_odds=new - old))
    return scored
