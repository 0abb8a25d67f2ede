"""Checks that a build destroys nothing but an earlier model when it replaces its output folder."""

from pathlib import Path

from relisten.building.options import BuildOptions
from relisten.building.vocabulary import REPORT_FILES
from relisten.common.errors import InputError
from relisten.common.replacing import check_outside, check_replaceable
from relisten.decoder.model.folder import built_file_names


def check_output_folder(options: BuildOptions) -> None:
    """Refuse an output folder that holds other files, lies among the texts, or holds one of the term lists."""
    check_holds_only_a_model(options.output)
    check_outside(options.output, options.texts)
    for term_list in options.term_lists:
        if isinstance(term_list, Path) and term_list.resolve().is_relative_to(options.output.resolve()):
            raise InputError(f"{term_list}: would be replaced by this build; copy it out of the model folder first")


def check_holds_only_a_model(folder: Path) -> None:
    """Refuse a folder with any file that a build did not write. A missing or empty folder passes."""
    replaceable = built_file_names(folder)
    if replaceable:
        replaceable = replaceable | set(REPORT_FILES)
    check_replaceable(folder, replaceable)
