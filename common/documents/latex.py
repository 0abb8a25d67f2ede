"""The reader for LaTeX. Files that it includes are not opened: give the folder to have them read."""

import logging
import re
from functools import cache
from typing import Any

from relisten.common.documents.document import Document

_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%.*(?:\n[ \t]*(?=\S))?")
_SKIPPED_ENVIRONMENTS = """verbatim Verbatim lstlisting minted alltt comment equation align alignat gather multline
    eqnarray displaymath tikzpicture picture algorithm algorithmic thebibliography filecontents""".split()
_SKIPPED_START = re.compile(rf"\\begin\{{((?:{'|'.join(_SKIPPED_ENVIRONMENTS)})\*?)\}}")
_INLINE_CODE = re.compile(r"\\(?:verb\*?|lstinline)([^\w\s{\[])(.{0,200}?)\1")
_DEFINITION = re.compile(r"\\(?:newcommand\*?|def)\{?\\([A-Za-z]+)\}?\{((?:[^{}#]|\{[^{}#]{0,99}\}){0,99})\}")
_MATHEMATICS = re.compile(
    r"(?<!\\)(?:\$\$[^$]{0,5000}\$\$|\\\[.{0,5000}?\\\]|\$([^$]{1,500})\$|\\\((.{1,500}?)\\\))", re.S
)
# Mathematics that is read out: numbers, single letters, signs, Greek letters and units. Formulas are not.
_SUBSCRIPT_OR_STRUCTURE = re.compile(r"_|\\(?:frac|sum|int|prod|sqrt|left|mathbf|mathcal|mathbb|hat|bar|vec|in)\b")
_POWER = re.compile(r"\^(?:\{(-?\d+)\}|(\d))")
# Commands by their arguments: "*" is an optional star, "[" an optional argument and "{" a required one.
_DROPPED = {
    "*[[{": """cite citep citet citealp citeauthor citeyear parencite textcite autocite footcite nocite ref eqref cref
        Cref autoref pageref label url includegraphics input include bibliography bibliographystyle usepackage
        documentclass vspace hspace index pagestyle thispagestyle author date thanks email affiliation address color
        lstinputlisting cline cmidrule todo addbibresource hypersetup lstset graphicspath pagenumbering""",
    "{{": "setlength setcounter addtocounter markboth",
    "*{[[{": "newcommand renewcommand providecommand",
    "": "maketitle tableofcontents today",
}
_LAST_ARGUMENT_INLINE = {
    "{{": "href textcolor",
    "{{{": "multicolumn multirow",
    "{": "texttt textsf textsc textup mbox hbox enquote gls ac acs",
}
_HEADINGS = "part chapter section subsection subsubsection paragraph subparagraph caption title frametitle"
_ENVIRONMENT_ARGUMENTS = {"tabular": "[{", "tabularx": "{{", "longtable": "[{", "minipage": "[{", "multicols": "{"}


def read_latex(document: Document) -> list[str]:
    """Return the prose, without the preamble, comments, citations, formulas and code."""
    source = _COMMENT.sub(r"\1", _INLINE_CODE.sub(_plain_code, document.read_text()))
    definitions = dict(_DEFINITION.findall(source))
    source = source.split(r"\begin{document}", 1)[-1].partition(r"\end{document}")[0]
    source = _without_skipped_environments(_DEFINITION.sub("", source))
    source = re.sub(r"\\([A-Za-z]+)", lambda command: definitions.get(command[1], command[0]), source)
    source = _MATHEMATICS.sub(_spoken_mathematics, source.replace("\\\\[", "\\\\ ["))
    try:
        text = _to_text(source)
    except (RecursionError, ValueError, TypeError, LookupError, AttributeError):
        # The library raises all of these where a command lacks its arguments.
        raise document.unreadable("is LaTeX that cannot be parsed; give the PDF that is made from it") from None
    return [" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text)]


def _plain_code(code: re.Match[str]) -> str:
    return re.sub(r"[\\{}$%&#^~]", " ", code[2])


def _without_skipped_environments(source: str) -> str:
    kept = []
    position = 0
    while start := _SKIPPED_START.search(source, position):
        kept.append(source[position : start.start()])
        closing = rf"\end{{{start[1]}}}"
        end = source.find(closing, start.end())
        position = end + len(closing) if end >= 0 else len(source)
    return "\n\n".join([*kept, source[position:]])


def _spoken_mathematics(match: re.Match[str]) -> str:
    formula = match[1] or match[2]
    if not formula or _SUBSCRIPT_OR_STRUCTURE.search(formula):
        return " "
    formula = _POWER.sub(lambda power: f"^{power[1] or power[2]}", re.sub(r"\^\{?\\circ\}?", "°", formula))
    return f"{{{formula}}}"


def _to_text(source: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    logging.getLogger("pylatexenc").setLevel(logging.ERROR)
    converter = LatexNodes2Text(latex_context=_text_rules(), strict_latex_spaces="based-on-source")
    return str(converter.latex_to_text(source, latex_context=_parsing_rules(), tolerant_parsing=True))


@cache
def _parsing_rules() -> Any:
    """Tell the parser the arguments of the commands and environments that `_text_rules` treats."""
    from pylatexenc.latexwalker import get_default_latex_context_db
    from pylatexenc.macrospec import EnvironmentSpec, MacroSpec

    groups = [*_DROPPED.items(), *_LAST_ARGUMENT_INLINE.items(), ("*[{", _HEADINGS)]
    macros = [MacroSpec(name, arguments) for arguments, names in groups for name in names.split()]
    environments = [EnvironmentSpec(name, arguments) for name, arguments in _ENVIRONMENT_ARGUMENTS.items()]
    rules = get_default_latex_context_db()
    rules.add_context_category("prose", macros=macros, environments=environments, prepend=True)
    return rules


@cache
def _text_rules() -> Any:
    """Say what text each command stands for, where the library's choice is not prose."""
    from pylatexenc.latex2text import MacroTextSpec, SpecialsTextSpec, get_default_latex_context_db

    # The library passes `l2tobj` by that name.
    def last_argument(node: Any, l2tobj: Any) -> str:
        arguments = node.nodeargd.argnlist if node.nodeargd else []
        return str(l2tobj.nodelist_to_text(arguments[-1:]))

    def paragraph(node: Any, l2tobj: Any) -> str:
        return f"\n\n{last_argument(node, l2tobj)}\n\n"

    macros = [MacroTextSpec(name, discard=True) for names in _DROPPED.values() for name in names.split()]
    macros += [MacroTextSpec(name, last_argument) for names in _LAST_ARGUMENT_INLINE.values() for name in names.split()]
    macros += [MacroTextSpec(name, paragraph) for name in (*_HEADINGS.split(), "footnote")]
    macros += [MacroTextSpec(name, "\n\n") for name in ("item", "\\", "par")]
    rules = get_default_latex_context_db()
    rules.add_context_category("prose", macros=macros, specials=[SpecialsTextSpec("&", "\n\n")], prepend=True)
    return rules
