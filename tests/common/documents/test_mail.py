"""Malformed mail is read rightly, or else with a warning."""

import pytest

import relisten

LATIN = b"Subject: a\nContent-Type: text/plain; charset=iso-8859-1\nContent-Transfer-Encoding: quoted-printable\n\n"


def read(tmp_path, content):
    (tmp_path / "a.eml").write_bytes(content)
    return list(relisten.spoken_text(tmp_path / "a.eml"))


@pytest.mark.parametrize(
    "body", ["The caf=E9's shut.", "The café's shut.", "The\u00a0caf=E9=E2=80=99s shut.\n--  \nAnn"]
)
def test_utf8_under_a_latin_label_and_a_padded_signature(tmp_path, caplog, body):
    assert read(tmp_path, LATIN + body.encode()) == ["the café's shut"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("message", "harm"),
    [
        ("Subject: a long\nsubject\nTo: bo\n\nReef.", "its headers are broken"),
        ("Content-Type: multipart/mixed; boundary=X\n\n--Y\n\nReef.\n--Y--", "its parts cannot be told apart"),
        ("Content-Transfer-Encoding: base64\n\nUmVlZ", "its Base64 is cut short"),
    ],
)
def test_a_malformed_message_is_named(tmp_path, caplog, message, harm):
    separator = "From ann Mon Jan  5 10:00:00 2026\n"
    assert read(tmp_path, f"{separator}Subject: a\n\nSteer.\n\n{separator}{message}\n".encode())[0] == "steer"
    assert f"message 2 is malformed: {harm}" in caplog.text
