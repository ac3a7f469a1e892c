"""Whether a file holds an iris record, also as base64; and the names of kindred files."""

import base64
import re

from irex.formats.iris import type17
from irex.formats.iris.record_bytes import MAGIC, RecordError
from irex.formats.text.decoding import marked_encoding

HEAD_BYTES = 512  # Enough to tell a record by.
_NAMING_BYTES = 65_536
# Space and quotes, a line break as JSON writes it, and the start of a data URI.
_NOT_DATA = re.compile(r"""\A[\s"']*data:[\w/+.-]*;base64,|[\s"']+|\\[rn]|\\(?=/)""")
# After DER's first tag: a length of several bytes, or of one byte and then a tag of that standard.
_DER = rb"(?:[\x81-\x84]|[\x00-\x7f](?:[\xa0\xa1\x80]|\x7f\x61))"
_XML, _JSON = rb"\A[\s\xef\xbb\xbf]*<", rb"\A[\s\xef\xbb\xbf]*[{\[]"
_UNREAD = "which irex does not read"
_KINDRED = {
    rb"\A\x66" + _DER: f"an ISO/IEC 39794-6 iris record, {_UNREAD}",
    rb"\A\x76" + _DER: (
        f"a passport's iris data group (DG4), {_UNREAD}; it wraps 19794-6 or 39794-6 records"
    ),
    _XML + rb".*39794/-6": f"an ISO/IEC 39794-6 iris record in XML, {_UNREAD}",
    _XML + rb".*NISTBiometricInformationExchangePackage": (
        f"an ANSI/NIST-ITL file in XML, {_UNREAD}; it reads the traditional encoding"
    ),
    _XML + rb".*\bBIR\b": "a CBEFF file in XML; save the base64 text of one BDB element as a file",
    _JSON + rb'.*\b(bioValue|biometrics)\\?"': (
        "a MOSIP message; save the base64 text of one bioValue, decrypted if need be, as a file"
    ),
    rb"\AF[IM]R\0": "a fingerprint record",
    rb"\AFAC\0": "a face record",
}


def is_record(head: bytes) -> bool:
    """Whether a file that starts so is meant as an iris record, however damaged the rest is."""
    return _starts_record(head) or _starts_record(_start_of_base64(head))


def unwrapped(content: bytes) -> bytes:
    """The record's own bytes. Base64 may have either alphabet, line breaks, and no padding."""
    if not _starts_record(_start_of_base64(content[:HEAD_BYTES])):
        return content
    try:
        return _from_base64(_text(content))
    except ValueError:
        raise RecordError(0, "the record's base64 text is damaged or cut short") from None


def kindred_name(content: bytes) -> str | None:
    """What a file is that might be taken for an iris record, in words that follow "this is"."""
    for head, coding in (content[:_NAMING_BYTES], ""), (_start_of_base64(content), "base64 of "):
        for pattern, name in _KINDRED.items():
            if re.match(pattern, head, re.DOTALL):
                return coding + name
    return None


def _starts_record(head: bytes) -> bool:
    return head.startswith(MAGIC) or bool(type17.START.match(head))


def _text(content: bytes) -> str:
    return _NOT_DATA.sub("", content.decode(marked_encoding(content) or "latin-1", "replace"))


def _start_of_base64(content: bytes) -> bytes:
    try:
        return _from_base64(_text(content[:HEAD_BYTES])[:32])
    except ValueError:
        return b""


def _from_base64(text: str) -> bytes:
    text = text.rstrip("=")
    return base64.b64decode(text + "=" * (-len(text) % 4), altchars="-_", validate=True)
