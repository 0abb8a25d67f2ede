"""The reader for Markdown, with the extensions of GitHub, MkDocs, MDX and static site generators."""

import re
import textwrap

from relisten.common.documents.document import Document
from relisten.common.documents.hyphenation import join_hyphenated_words
from relisten.common.documents.paragraphs import is_punctuated
from relisten.common.documents.web_pages import html_paragraphs

_FRONT_MATTER = re.compile(r"\A\s*(---|\+\+\+)[ \t]*\n(?=[\w\"'#-][^\n]*[:=\n]).*?\n(?:\1|\.\.\.)[ \t]*(?:\n|\Z)", re.S)
# MkDocs indents the prose of a note or a tab, which would make it a code block.
_ADMONITION = re.compile(r"^(?:!!!|\?\?\?\+?|===) .*\n((?:(?:    .*|[ \t]*)\n)*)", re.MULTILINE)
_EXTENSION_SYNTAX = re.compile(
    r"""
    \{%-?[ ]*highlight\b (?s:.{0,9999}?) endhighlight[ ]*-?%\}
    | \{\{[^{}\n]{0,300}\}\} | \{%[^{}\n]{0,300}%\} | \{/\*[^{}]{0,999}\*/\}  # templates, and MDX's comments
    | \{[ ]?[#.:][^{}\n]{1,200}\} | \{[a-z:]{2,20}\}(?=`)                     # attributes, and MyST's roles
    | ^import[ ].*[ ]from[ ]['"].* | ^export[ ](?:const|default)[ ].*
    | ^[ ]*:::.* | \[![A-Za-z]+\] | ^\[TOC\]                                  # the marks of notes
    | \$\$[^$]{1,2000}\$\$ | \$[^$\s\d][^$\n]{0,200}[\\^_][^$\n]{0,200}\$     # mathematics
    | \[\^[^\]\s]{1,50}\]:? | \[@[^\]\n]{1,200}\]                             # footnote marks and citations
    | (?<=[-*+][ ])\[[ xX]\](?=[ ]) | (?<![\w:]):[a-z_]{2,30}:(?![\w:])       # check boxes and emoji
    | !\[\[[^\]\n]{1,200}\]\]
    """,
    re.MULTILINE | re.VERBOSE,
)
_WIKI_LINK = re.compile(r"\[\[(?:[^\]|\n]{1,200}\|)?([^\]\n]{1,200})\]\]")


def read_markdown(document: Document) -> list[str]:
    """Return the paragraphs of a Markdown file."""
    return markdown_paragraphs(document.read_text(), document.name)


def markdown_paragraphs(text: str, name: str) -> list[str]:
    """Return the prose of Markdown. Inline code is kept, and blocks of code are not."""
    from markdown_it import MarkdownIt

    text = _FRONT_MATTER.sub("", text, count=1)
    text = _ADMONITION.sub(lambda note: f"\n{textwrap.dedent(note[1])}\n", text + "\n")
    text = _WIKI_LINK.sub(r"\1", _EXTENSION_SYNTAX.sub("", text))
    # Without punctuation, each line is a sentence.
    parser = MarkdownIt("commonmark", {"breaks": not is_punctuated(text)}).enable(["table", "strikethrough"])
    return html_paragraphs(parser.render(join_hyphenated_words(text)), name)
