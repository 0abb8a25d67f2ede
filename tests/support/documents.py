"""Small documents in each format, made on the spot."""

import io
import zipfile
import zlib

WORD = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
SLIDE = 'xmlns:p="urn:p" xmlns:a="urn:a" xmlns:r="urn:r"'
OPEN_DOCUMENT = 'xmlns:office="urn:office" xmlns:text="urn:text"'


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return data.getvalue()


def pdf(pages, trailer=""):
    """Each page is a list of (height in points, text), with "Courier" as a third item for code."""
    fonts = "".join(f"/{name}<</Type/Font/Subtype/Type1/BaseFont/{name}>>" for name in ("Helvetica", "Courier"))
    kids = " ".join(f"{3 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [b"<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]>>".encode()]
    for lines in pages:
        shown = (f"BT /{(*font, 'Helvetica')[0]} 11 Tf 72 {y} Td ({text}) Tj ET\n" for y, text, *font in lines)
        content = zlib.compress("".join(shown).encode())
        page = f"/MediaBox[0 0 612 792]/Resources<</Font<<{fonts}>>>>/Contents {len(objects) + 2} 0 R"
        objects.append(f"<</Type/Page/Parent 2 0 R{page}>>".encode())
        objects.append(b"<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream" % (len(content), content))
    data = bytearray(b"%PDF-1.4\n")
    table = f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    end = f"trailer\n<</Root 1 0 R/Size {len(objects) + 1}{trailer}>>\nstartxref\n{len(data)}\n%%EOF\n"
    return bytes(data) + (table + end).encode()


def docx(body, prologue="", **options):
    document = f"{prologue}<w:document {WORD}><w:body>{body}</w:body></w:document>"
    header = f"<w:hdr {WORD}><w:p><w:r><w:t>Confidential</w:t></w:r></w:p></w:hdr>"
    return zipped({"[Content_Types].xml": "<a/>", "word/document.xml": document, "word/header1.xml": header}, **options)


def word_paragraphs(*texts):
    return "".join(f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>" for text in texts)


def _relationships(kind, *targets):
    entries = (f'<Relationship Id="r{n}" Type="x/{kind}" Target="{target}"/>' for n, target in enumerate(targets))
    return f"<Relationships>{''.join(entries)}</Relationships>"


def _slide(text):
    number = (
        '<p:sp><p:nvSpPr><p:nvPr><p:ph type="ftr"/></p:nvPr></p:nvSpPr><a:p><a:r><a:t>Acme</a:t></a:r></a:p></p:sp>'
    )
    return f"<p:sld {SLIDE}><p:sp><a:p><a:r><a:t>{text}</a:t></a:r></a:p></p:sp>{number}</p:sld>"


def _workbook():
    import openpyxl

    workbook = openpyxl.Workbook()
    workbook.active.append([17, "Reef the jib.", "2026-03-05"])
    workbook.create_sheet().append(["The café is shut."])
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


# What every sample says. All else in them is not prose.
SPOKEN = "reef the jib\nthe café is shut\n"
SHUT = "The café is shut."
TEXT_SAMPLES = {
    "a.html": f"""<title>Log</title><header><a href="/">Home</a></header><nav>Menu</nav><p style="display: none">No</p>
        <h1>Reef the <code>jib</code><sup>12</sup></h1><pre><code>x = 1</code></pre><p>{SHUT}</p>
        <footer>Legal</footer>""",
    "a.md": """---\ntitle: Log\n---\n# Reef the [`jib`](a.md "tip")[^1] {#top}\n\n```sh\nls -l\n```\n\n    x = 1
\n![photo](a.png)<!-- no -->\n\n!!! note\n    The *café* is shut.\n""",
    "a.rst": f""".. _top:\n\nReef the :term:`jib <sail>`\n===========================\n\n.. code-block:: sh\n\n   ls -l
\n.. a comment\n   goes on\n\n::\n\n   x = 1\n\n>>> 1 + 1\n2\n\n.. note:: {SHUT}\n""",
    "a.tex": r"""\documentclass{article}\usepackage{x}\newcommand{\sail}{jib}\begin{document}\maketitle
\section*{Reef the \sail}\label{top} % no
\begin{verbatim}x = 1\end{verbatim}\begin{equation}y\end{equation}
The \emph{caf\'e} is~\texttt{shut} $x_i$ \citep[p.~3]{a}.\end{document} no""",
    "a.ipynb": """{"cells": [{"cell_type": "markdown", "source": ["# Reef the ", "jib"]},
        {"cell_type": "code", "source": "x = 1", "outputs": [{"text": "one two"}]},
        {"cell_type": "markdown", "source": "The caf\\u00e9 is shut."}], "nbformat": 4}""",
    "a.json": f"""{{"items": [{{"id": "a1", "user": "Ann Lee", "message": "Reef the jib."}},
        {{"text": "{SHUT}", "place": "North Quay", "segments": [{{"text": "{SHUT}"}}]}}]}}""",
    "edited.json": f'// by hand\n["Reef the jib.", "{SHUT}",]',
    "a.jsonl": f'{{"id": 1, "message": "Reef the jib."}}\n{{"id": 2, "message": "{SHUT}"}}\n',
    "a.xml": """<?xml version="1.0"?><log><id>a1</id><title>Reef the <b>j</b>ib</title><year>2020</year>
        <programlisting>x = y</programlisting><para>The caf&eacute; is shut.</para></log>""",
    "a.wiki": "{{Infobox|a={{b}}}}\n== Reef the [[Sail|jib]] ==\nThe '''café''' is shut.<ref>Lee</ref>[[Category:X]]",
    "a.rtf": r"""{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}}{\header Log}Reef the
 {\field{\*\fldinst{HYPERLINK "a.html"}}{\fldrslt{jib}}}\cell The caf\'e9 is \b shut\b0.\par}""",
    "a.eml": """From: Ann <ann@example.org>\nSubject: Log\nContent-Type: multipart/mixed; boundary=X\n\n--X
Content-Type: multipart/alternative; boundary=Y\n\n--Y\nContent-Type: text/plain; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable\n\nReef the j=\nib. The caf=E9 is shut.\n\nOn Monday, Bo wrote:\n> Why?
\n--=20\nAnn\n--Y\nContent-Type: text/html\n\n<p>Twice</p>\n--Y--\n--X\nContent-Type: application/pdf; name=a.pdf
Content-Transfer-Encoding: base64\n\nJVBERi0xLjQK\n--X--\n""",
    "a.mbox": f"""From ann Mon Jan  5 10:00:00 2026\nSubject: a\n\nReef the jib.\n
From bo Mon Jan  5 11:00:00 2026\nContent-Type: text/html\n\n<p>{SHUT}<blockquote type="cite">Reef the jib.""",
    "a.mhtml": f"""MIME-Version: 1.0\nContent-Type: multipart/related; boundary=X\n\n--X\nContent-Type: text/html\n
<p>Reef the jib.<p>{SHUT}\n--X\nContent-Type: text/css\n\np {{ top: 0 }}\n--X--\n""",
    "a.csv": f"Log;;\nid;when;remark\n1;2026-03-05;Reef the jib.\n2;2026-03-06;{SHUT}\n",
    "zoom.txt": f"[Ann Lee] 10:02:11\nReef the jib.\n\n[bo's phone] 10:02:15\n{SHUT}\n",
    "zoom-chat.txt": f"10:02:11 From Ann Lee to Everyone:\n\tReef the jib.\n10:02:15\t From  Bo : {SHUT}\n",
    "otter.txt": f"Ann Lee  0:03  \nReef the jib.\n\nSpeaker 2  1:02:03\n{SHUT}\n\nTranscribed by https://otter.ai\n",
    "teams.txt": f"0:0:0.0 --> 0:0:2.50\nLee, Ann\nReef the jib.\n0:0:3.0 --> 0:0:5.0\nBo Kim\n{SHUT}\n",
    "teams.vtt": f"WEBVTT\n\nf3-1/7-0\n00:00.000 --> 00:02.000\n<v Ann>Reef the jib.</v>\n\n"
    f"00:02.000 --> 00:04.000\nBO: {SHUT}",
    "zoom.vtt": f"WEBVTT\n\n00:00.0 --> 00:02.0\nann lee: Reef the jib.\n\n00:02.0 --> 00:04.0\nann lee: {SHUT}",
    "interview.txt": f"Interviewer: Reef the jib.\nSpeaker 2: {SHUT}\n",
}


def samples(compression=zipfile.ZIP_DEFLATED):
    """By file name, a document of each format but PDF that says `SPOKEN`."""
    word_body = f"""<w:p><w:r><w:t>Reef the j</w:t></w:r><w:del><w:r><w:delText>x</w:delText></w:r></w:del><w:ins>
        <w:r><w:t>ib</w:t></w:r></w:ins><w:r><w:instrText>PAGE</w:instrText></w:r><w:r><w:rPr><w:vanish/></w:rPr>
        <w:t>no</w:t></w:r></w:p><w:p><w:pPr><w:pStyle w:val="SourceCode"/></w:pPr><w:r><w:t>x = 1</w:t></w:r></w:p>
        <w:tbl><w:tr><w:tc>{word_paragraphs(SHUT)}</w:tc></w:tr></w:tbl>"""
    teams = ["Call-20260305_100000-Meeting Recording", "Ann Lee started transcription", "Ann Lee   0:03"]
    slides = {
        "[Content_Types].xml": "<a/>",
        "ppt/presentation.xml": f'<p:presentation {SLIDE}><p:sldId id="256" r:id="r0"/></p:presentation>',
        "ppt/_rels/presentation.xml.rels": _relationships("slide", "slides/slide9.xml"),
        "ppt/slides/slide9.xml": _slide("Reef the jib"),
        "ppt/slides/_rels/slide9.xml.rels": _relationships("notesSlide", "../notesSlides/a.xml"),
        "ppt/notesSlides/a.xml": _slide(SHUT),
    }
    open_text = f"""<office:text {OPEN_DOCUMENT}><text:h>Reef<text:s/>the jib<office:annotation><text:p>No</text:p>
        </office:annotation></text:h><text:p>{SHUT}</text:p></office:text>"""
    book = {
        "META-INF/container.xml": '<container><rootfile full-path="book/a.opf"/></container>',
        "book/a.opf": """<package><item id="a" href="a.xhtml"/><item id="b" href="b%201.xhtml"/><item id="c"
            href="c.xhtml" properties="nav"/><itemref idref="c"/><itemref idref="b"/><itemref idref="a"/></package>""",
        "book/a.xhtml": f"<html><head><title/></head><body><p>{SHUT}</p></body></html>",
        "book/b 1.xhtml": '<?xml version="1.0" encoding="utf-8"?><html><body><p>Reef the jib.</p></body></html>',
        "book/c.xhtml": "<p>Contents</p>",
    }
    word = docx(word_body, compression=compression)
    return {name: text.encode() for name, text in TEXT_SAMPLES.items()} | {
        "a.docx": word,
        "teams.docx": docx(word_paragraphs(*teams, "Reef the jib.", "Bo Kim   0:07", SHUT), compression=compression),
        "a.pptx": zipped(slides, compression),
        "a.odt": zipped({"mimetype": "text", "content.xml": open_text}, compression),
        "a.epub": zipped(book, compression),
        "a.xlsx": _workbook(),
        "a.zip": zipped({"__MACOSX/a": "no", "site.css": "p {}", "b.zip": zipped({"a.docx": word})}, compression),
    }
