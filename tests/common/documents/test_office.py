"""The markup that Word, Excel and LibreOffice write for edited documents."""

import io
import logging

import openpyxl
import pytest

import relisten
from support.documents import WORD, docx, word_paragraphs, zipped


@pytest.fixture
def read(tmp_path):
    def read(name, content):
        (tmp_path / name).write_bytes(content)
        return [" ".join(line.split()) for line in "".join(relisten.written_text(tmp_path / name)).split("\n") if line]

    return read


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def mark(kind):
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def field(code, result, in_code=""):
    """Word cuts a code into runs wherever it likes."""
    instruction = "".join(f"<w:r><w:instrText>{part}</w:instrText></w:r>" for part in (code[:3], code[3:]))
    return f"{mark('begin')}{instruction}{in_code}{mark('separate')}{result}{mark('end')}"


BOX = f"<w:txbxContent>{word_paragraphs('Aside.')}</w:txbxContent>"
CONTENTS = f"{run('Knots')}{field('PAGEREF a', run('3'))}</w:p><w:p>{run('Sails')}"


@pytest.mark.parametrize(
    ("middle", "after"),
    [
        (
            f"<w:r><w:AlternateContent><w:Choice>{BOX}</w:Choice><w:Fallback>{BOX}</w:Fallback></w:AlternateContent></w:r>"
            + run("the "),
            ["Aside."],
        ),
        (f"<w:del><w:r>{BOX}</w:r></w:del><w:moveFrom>{run('a ')}</w:moveFrom><w:moveTo>{run('the ')}</w:moveTo>", []),
        (f"<w:pPr><w:rPr><w:del/></w:rPr></w:pPr></w:p><w:p>{run('the ')}", []),
        (f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr>{run('Click')}</w:sdt><w:sdt>{run('the ')}</w:sdt>", []),
        (field(" ADDIN ZOTERO_ITEM {}", run("(Lee 2020)")) + field(" REF a", run("the ")), []),
        (f'<w:fldSimple w:instr=" CITATION Lee20">{run("(Lee)")}</w:fldSimple>{run("the_x000B_")}', []),
        (field(" IF ", run("the "), in_code=field("MERGEFIELD a", run("yes"))), []),
        (f"{mark('end')}{mark('begin')}<w:r><w:instrText>TOC</w:instrText></w:r>{run('the ')}", []),
    ],
    ids=["text box", "moved", "deleted mark", "placeholder", "citation", "simple field", "nested", "unended"],
)
def test_a_word_sentence_stays_whole(read, middle, after):
    assert read("a.docx", docx(f"<w:p>{run('Reef ')}{middle}{run('jib.')}</w:p>")) == ["Reef the jib.", *after]


def test_a_table_of_contents_is_left_out_whatever_its_styles_are_called(read):
    body = f"<w:p>{field(' TOC ', CONTENTS)}</w:p>{word_paragraphs('Reef the jib.')}"
    assert read("a.docx", docx(body)) == ["Reef the jib."]


def test_a_diagram_is_read_and_an_embedded_document_is_named(read, caplog):
    links = '<Relationship Id="a" Type="x/diagramData" Target="d.xml"/><Relationship Id="b" Type="x/aFChunk"/>'
    parts = {
        "word/document.xml": f"<w:document {WORD}>{word_paragraphs('Reef.')}</w:document>",
        "word/_rels/document.xml.rels": f"<Relationships>{links}</Relationships>",
        "word/d.xml": "<dataModel><t><p><r><t>Steer.</t></r></p></t></dataModel>",
    }
    assert read("a.docx", zipped(parts)) == ["Reef.", "Steer."]
    assert "embeds another document" in caplog.text


@pytest.mark.parametrize(
    ("middle", "expected"),
    [
        ("<note><note-citation>1</note-citation><note-body><p>A.</p></note-body></note>", ["Reef the jib.", "A."]),
        ("<frame><text-box><p>A.</p><p>B.</p></text-box><title>No</title></frame>", ["Reef the jib.", "A.", "B."]),
        ('<span style-name="T1">2</span><span style-name="T2"> not</span>', ["Reef² the jib."]),
        (" <ruby><ruby-base>帆</ruby-base><ruby-text>ほ</ruby-text></ruby> <meta>or</meta>", ["Reef 帆 or the jib."]),
    ],
)
def test_an_open_document_sentence_stays_whole(read, middle, expected):
    styles = """<style name="P1" parent-style-name="Preformatted_20_Text"/>
        <style name="T1"><text-properties text-position="super 58%"/></style>
        <style name="T2"><text-properties display="none"/></style>"""
    left_out = '<p style-name="P1">x = 1</p><section display="none"><p>No</p></section>'
    content = f"<a><automatic-styles>{styles}</automatic-styles><p>Reef{middle} the jib.</p>{left_out}</a>"
    assert read("a.odt", zipped({"mimetype": "text", "content.xml": content})) == expected


def test_the_user_is_told_how_each_sheet_is_read(read, caplog):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Author", "Text"])
    workbook.active.append(["Ann Lee", "Reef the_x000D_jib."])
    workbook.create_sheet("About").append(["Made by Bo."])
    data = io.BytesIO()
    workbook.save(data)
    with caplog.at_level(logging.INFO, "relisten"):
        assert " ".join(read("a.xlsx", data.getvalue())) == "Reef the jib. Made by Bo."
        assert read("a.csv", b"sep=;\njib;A sail.\nquay;A wall.\n") == ["jib", "A sail.", "quay", "A wall."]
    assert "a.xlsx: in Sheet, only the column Text is read" in caplog.text
    assert "a.xlsx: in About, no column is named `text`" in caplog.text
    assert "a.csv: no column is named `text`" in caplog.text


def test_a_long_cell_does_not_run_on_into_the_next(tmp_path):
    remark = "the pump on the lower deck was leaking again during the long night watch"
    (tmp_path / "a.csv").write_text("id,name,remark\n" + f"1,Ann,{remark}\n" * 4 + "2,Bo,We fixed it. It works.\n")
    assert list(relisten.spoken_text(tmp_path / "a.csv"))[:3] == ["ann", remark, "ann"]
