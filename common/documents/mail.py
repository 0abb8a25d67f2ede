"""The readers for mail (EML, mbox) and for pages saved as MHTML, which has the same structure."""

import io
import re
from collections.abc import Iterator
from email import errors, message_from_bytes
from email.message import Message

from relisten.common.decoding import clean_text, decode, wide_encoding
from relisten.common.documents.document import MAX_DOCUMENT_BYTES, Document, code_page, declared_encoding
from relisten.common.documents.web_pages import html_paragraphs
from relisten.common.errors import InputError, reading
from relisten.common.progress import first_few, log

_MBOX_SEPARATOR = re.compile(rb"(?:\xef\xbb\xbf)?From \S+ .*\d\d:\d\d")
_MAX_SEPARATOR_BYTES = 1000
# Quoted-printable allows spaces after the sign that joins two lines.
_PADDED_SOFT_BREAK = re.compile(rb"=[ \t]+(?=\r?\n)")
_TRANSFER_ENCODING = "Content-Transfer-Encoding"
# Latin letters, accents and punctuation in UTF-8. Windows-1252 text almost never has these runs of bytes.
_UTF8_CHARACTER = re.compile(rb"([\xc2\xc3\xcc][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf])")
# The faults that make a message's text come out wrong. The parser notes others too, which do no harm.
_HARM_BY_DEFECT = {
    errors.MissingHeaderBodySeparatorDefect: "its headers are broken, so some may be read as text",
    errors.NoBoundaryInMultipartDefect: "its parts cannot be told apart, so its text is lost",
    errors.StartBoundaryNotFoundDefect: "its parts cannot be told apart, so its text is lost",
    errors.InvalidBase64LengthDefect: "its Base64 is cut short, so its text is garbled",
}
# A signature, or the start of the earlier mail that Outlook appends. Nothing after it is read.
_END_OF_OWN_TEXT = re.compile(r"^(?:--|-{3,} ?Original Message ?-{3,})[ \t]*$", re.MULTILINE | re.IGNORECASE)
_NOT_OWN_TEXT = re.compile(
    r"""
    ^>(?!From[ ]).*\n?                                         # a quotation; mbox also puts this mark before "From"
    | ^On[ ].{5,200}(?:\n.{0,200})?\bwrote:[ ]*$
    | ^From:[ ].*\n(?:\n?(?:Sent|Date|To|Cc|Subject):.*\n?)+  # the header of a forwarded mail
    | ^-+[ ]?Forwarded[ ]message[ ]?-+$ | ^Sent[ ]from[ ]my[ ].{1,30}$
    | \[(?:cid|image):[^\]\n]{1,200}\] | <(?:mailto|https?):[^<>\s]{1,2000}>
    | ^-----BEGIN[ ]PGP[ ].*\n(?:.*\n){0,2}?\n(?:[\w+/=]+\n)* | ^-----END[ ]PGP[ ].*
    """,
    re.MULTILINE | re.VERBOSE,
)


def read_mail(document: Document) -> Iterator[str]:
    """Yield what the senders wrote in one mail or a mailbox: no headers, quotations, signatures or attachments."""
    attachments: list[str] = []
    harms: dict[int, str] = {}
    for number, data in enumerate(_split_messages(document), 1):
        try:
            message = message_from_bytes(_PADDED_SOFT_BREAK.sub(b"=", data))
            bodies = list(_bodies(message, attachments))
        except RecursionError:
            raise document.unreadable(f"message {number} is nested too deeply; save its text as a file") from None
        for body in bodies:
            text = _END_OF_OWN_TEXT.split(_body_text(body, document), maxsplit=1)[0]
            yield _NOT_OWN_TEXT.sub("", text).strip()
        if harm := _harm(message):
            harms[number] = harm
        document.file.show_progress(f", message {number:,}")
    if harms:
        first = min(harms)
        others = f", as are {len(harms) - 1:,} more" if len(harms) > 1 else ""
        log.warning("%s: message %s is malformed%s: %s; export it again", document.name, first, others, harms[first])
    if attachments:
        names = first_few([" ".join(name.split()) for name in attachments])
        log.info("%s: attachments are not read (%s); save those that you want as files", document.name, names)


def _split_messages(document: Document) -> Iterator[bytes]:
    """Yield a mailbox's messages one at a time, since it may be larger than the memory."""
    stream = document.file.stream
    with reading(document.name):
        first_line = stream.readline(_MAX_SEPARATOR_BYTES)
        if wide_encoding(first_line) or b"\r" in first_line.rstrip(b"\r\n"):
            # An editor saved it in UTF-16, or with the line ends of old Macs.
            stream = io.BytesIO(document.read_text().encode())
            first_line = stream.readline(_MAX_SEPARATOR_BYTES)
        if not _MBOX_SEPARATOR.match(first_line):
            data = first_line + stream.read(MAX_DOCUMENT_BYTES)
            document.check_size(len(data), MAX_DOCUMENT_BYTES)
            yield data.removeprefix(b"\xef\xbb\xbf").lstrip()
            return
        message = bytearray()
        while line := stream.readline(MAX_DOCUMENT_BYTES):
            if line.startswith(b"From ") and _MBOX_SEPARATOR.match(line):
                yield bytes(message)
                message.clear()
            else:
                message += line
                document.check_size(len(message), MAX_DOCUMENT_BYTES)
        yield bytes(message)


def _bodies(part: Message, attachments: list[str]) -> Iterator[Message]:
    """Yield the parts that a mail program shows as the message, and add the names of attachments to the list."""
    kind = part.get_content_type()
    if not part.is_multipart():
        if part.get_content_disposition() == "attachment" or part.get_filename():
            attachments.append(part.get_filename() or kind)
        elif kind in ("text/plain", "text/html"):
            yield part
        return
    children = [child for child in part.get_payload() if isinstance(child, Message)]
    if kind == "multipart/alternative":
        versions = [list(_bodies(child, attachments)) for child in children]
        # The plain version comes first. Some senders leave it empty.
        yield from next((parts for parts in versions if any(_content(body).strip() for body in parts)), [])
    elif kind != "message/delivery-status":
        # After the first of related parts come a page's pictures, styles and frames.
        for child in children[:1] if kind == "multipart/related" else children:
            yield from _bodies(child, attachments)


def _harm(message: Message) -> str | None:
    """What a malformed message loses. Faults of encoding are known only once its text has been read."""
    defects = (type(defect) for part in message.walk() for defect in part.defects)
    return next((_HARM_BY_DEFECT[defect] for defect in defects if defect in _HARM_BY_DEFECT), None)


def _content(part: Message) -> bytes:
    if _TRANSFER_ENCODING in part:  # With a space after its name, the library would not undo the encoding.
        part.replace_header(_TRANSFER_ENCODING, str(part[_TRANSFER_ENCODING]).strip())
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""


def _body_text(part: Message, document: Document) -> str:
    data = _content(part)
    encoding = code_page(part.get_content_charset() or "") or declared_encoding(data) or document.encoding
    if encoding == "cp1252" and _UTF8_CHARACTER.search(data):
        data = _mislabelled_as_utf8(data)
        encoding = "utf-8"
    try:
        text = decode(data, document.name, encoding)
    except InputError:
        # One wrongly labelled message must not stop a mailbox.
        log.warning("%s: a message is not in the encoding that it declares; some letters are lost", document.name)
        text = clean_text(data.decode(errors="replace"))
    if part.get_content_type() == "text/html":
        return "\n\n".join(html_paragraphs(text, document.name))
    if str(part.get_param("format")).lower() == "flowed":
        joint = "" if str(part.get_param("delsp")).lower() == "yes" else " "
        return re.sub(r"(?<!^--) \n(?=[^>\n])", joint, text, flags=re.MULTILINE)
    return text


def _mislabelled_as_utf8(data: bytes) -> bytes:
    """Convert text that claims to be Windows-1252, but is UTF-8 or has some, as after a mailing list or an editor."""
    try:
        return data.decode().encode()
    except UnicodeDecodeError:
        pieces = _UTF8_CHARACTER.split(data)
        pieces[::2] = [piece.decode("cp1252", "replace").encode() for piece in pieces[::2]]
        return b"".join(pieces)
