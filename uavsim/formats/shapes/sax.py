"""Stream an XML file past a handler. No entity is expanded, and nothing is fetched."""

import codecs
import io
import math
import re
from typing import Self
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from uavsim.errors import InputError
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.source import measure, open_bytes, wide_encoding


class Handler(ContentHandler):
    """The base of a format's handler. Prefixes are not resolved: apps often leave them unbound."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self.reading = reading
        self.text: list[str] | None = None  # a handler sets this to [] to collect what follows
        self._parser = DefusedExpatParser()
        self._lines_skipped = 0

    @property
    def line(self) -> int:
        return int(self._parser.getLineNumber()) + self._lines_skipped

    def parse(self) -> Self:
        measure(self.reading.path)
        self._parser.setContentHandler(self)
        try:
            self._feed()
        except SAXParseException as error:
            message = f"the XML is damaged or cut short ({error.getMessage()})"
            raise self.error(message) from None
        except DefusedXmlException:
            raise self.error("XML entities and external references are not allowed") from None
        except UnicodeError:
            raise self.reading.error("the text is not in the encoding that it claims") from None
        return self

    def characters(self, content: str) -> None:
        if self.text is not None:
            self.text.append(content)

    def end_text(self) -> str:
        """Stop collecting text, and return it."""
        text, self.text = "".join(self.text or ()), None
        return text.strip()

    def error(self, message: str) -> InputError:
        return self.reading.error(message, self.line)

    def number(self, text: str | None, name: str) -> float:
        """An attribute as a number, or NaN if it is absent or empty."""
        if text is None or not text.strip():
            return math.nan
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise self.error(f"{name} {quoted(text)} is not a number") from None

    def _feed(self) -> None:
        with open_bytes(self.reading.path) as stream:
            encoding = _encoding(stream.read(200), self.reading.options.encoding)
            stream.seek(0)
            # Decoding here, not in expat, forgives a file that was saved again in another encoding.
            text = io.TextIOWrapper(stream, encoding, errors="backslashreplace")  # type: ignore[type-var]
            first = text.read(2**16)
            chunk = first.lstrip()  # some exports have blank lines before the declaration
            self._lines_skipped = first.count("\n", 0, len(first) - len(chunk))
            self._parser.feed(chunk)
            # Growing chunks keep expat from scanning one enormous token over and over.
            size = 2**16
            while chunk := text.read(size := min(2 * size, 2**24)):
                self._parser.feed(chunk)
        self._parser.close()


def _encoding(start: bytes, given: str | None) -> str:
    if wide := wide_encoding(start):
        return wide
    if given and not start.startswith(codecs.BOM_UTF8):
        return given
    declared = re.match(
        rb"\s*<\?xml[^>]*encoding=[\"']((?:iso|windows|cp|gb|shift|euc)[\w-]*)", start.lower()
    )
    try:
        return codecs.lookup(declared[1].decode()).name if declared else "utf-8-sig"
    except LookupError:
        return "utf-8-sig"
