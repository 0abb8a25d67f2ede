import pytest
from hypothesis import given
from hypothesis import strategies as st

from relisten.lexicon.pronunciation.tree import lexicon_tree

SAID = st.lists(st.sampled_from("abc"), min_size=1, max_size=4).map(" ".join)
WORDS = st.dictionaries(
    st.text("xyz", max_size=3), st.tuples(st.lists(SAID, min_size=1, max_size=2), st.integers(-9, 0))
)


def walk(tree, node=0, phones=(), score=0.0):
    """Each pronunciation below the node, with its score; and a check of the look-ahead on the way."""
    ends = range(tree.first_end[node], tree.first_end[node + 1])
    found = [(tree.words[tree.end_word[end]], " ".join(phones), score + tree.end_weight[end]) for end in ends]
    for child in range(tree.first_child[node], tree.first_child[node + 1]):
        found += walk(tree, child, (*phones, tree.phones[tree.phone[child]]), score + tree.weight[child])
    assert not node or score == pytest.approx(max(total for *_, total in found))
    return found


@given(WORDS, st.integers(0, 5))
def test_the_tree_holds_the_lexicon_with_its_unigrams_factored(words, linear):
    tree = lexicon_tree(
        {word: variants for word, (variants, _) in words.items()}, {w: p for w, (_, p) in words.items()}, linear
    )
    assert sorted(walk(tree)) == sorted(
        (word, phones, logp) for word, (variants, logp) in words.items() for phones in variants
    )
    ranked = sorted(words, key=lambda word: (-words[word][1], word))
    alone = sum(len(phones.split()) for word in ranked[:linear] for phones in words[word][0])
    shared = {
        phones[:end] for word in ranked[linear:] for phones in words[word][0] for end in range(1, len(phones) + 1, 2)
    }
    assert len(tree.phone) == 1 + alone + len(shared)
