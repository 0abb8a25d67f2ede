"""The stage of a build that gives a CTC engine's search a grammar of its own, in place of the LM of pass 2."""

from dataclasses import replace

from relisten.building.base_model import BaseModel
from relisten.building.first_pass_grammars import GRAMMARS, estimate_grammar, read_user_grammar, restrict_grammar
from relisten.building.interpolation import Interpolation
from relisten.building.options import BuildOptions
from relisten.building.training_data import TrainingData
from relisten.common.progress import muted
from relisten.decoder.model.folder import CTC_FIRST_PASS_FILE, ModelFolder
from relisten.lm.formats.rlm import write_rlm


def write_ctc_first_pass(
    model: ModelFolder,
    *,
    data: TrainingData,
    base: BaseModel | None,
    interpolation: Interpolation,
    options: BuildOptions,
) -> ModelFolder:
    """Write the user's grammar or the text's, interpolated with the base's LM. Returns the model with that file."""
    grammar = read_user_grammar(options.first_pass)
    if grammar:
        grammar = restrict_grammar(grammar, data.corpus.words)
    else:
        name = str(options.first_pass)
        with muted():  # Pass 2 gives any warning about the discounts.
            grammar = estimate_grammar(data.count_ngrams(GRAMMARS[name]), name, options.floor)
    base_lm = base.first_pass.up_to(grammar.order) if base else None
    path = model.folder / CTC_FIRST_PASS_FILE
    write_rlm(interpolation.apply(grammar, base_lm), path)
    return replace(model, ctc_first_pass=path)
