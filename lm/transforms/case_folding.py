"""Folds an n-gram LM that is all in capitals, as older toolkits write them, to the lower case of our own words."""

from relisten.common.progress import log
from relisten.lm.interface import LanguageModel
from relisten.lm.ngram.corpus import RESERVED
from relisten.lm.table.hashed import HashedTable


def fold_upper_case(model: LanguageModel) -> LanguageModel:
    """Return the model with lower-case words if all of its words are in capitals, and otherwise as it is."""
    if not isinstance(model, HashedTable):
        return model
    words = model.words[len(RESERVED) :]
    if any(word != word.upper() for word in words) or not any(map(str.isupper, words)):
        return model
    log.info("the model's words are in capitals, so they are taken in lower case")
    return model.with_words((*RESERVED, *map(str.lower, words)))
