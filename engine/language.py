"""Translation of everything that a user reads. The plugin chooses the language."""

from __future__ import annotations

import gettext
import re
from dataclasses import dataclass
from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "i18n"
_current = [gettext.NullTranslations()]


@dataclass(frozen=True)
class Converted:
    """A figure in another unit than its sentence names."""

    number: str
    written: str  # the symbol that may follow it in the sentence
    symbol: str  # that takes its place

    def put_into(self, text: str, index: int) -> str:
        field = rf"\{{{index}(?::[^}}]*)?\}}"
        text = re.sub(rf"({field}) {re.escape(self.written)}(?![\w/])", rf"\1 {self.symbol}", text)
        return re.sub(field, self.number, text)


def use_language(locale: str) -> None:
    """Such as "es" or "es_MX". A language without a translation gets English."""
    file = _FOLDER / f"{locale[:2].lower()}.mo"
    _current[0] = gettext.NullTranslations()
    if file.exists():
        with file.open("rb") as opened:
            _current[0] = gettext.GNUTranslations(opened)


def tr(text: str, *values: object) -> str:
    """The translation of a text, with values put in for {0}, {1:.2f} and so on."""
    translated = _current[0].gettext(text) if text else text
    for index, value in enumerate(values):
        if isinstance(value, Converted):
            translated = value.put_into(translated, index)
    return translated.format(*values) if values else translated


def later(text: str) -> str:
    """Marks a constant for translation; `tr` translates it where it is shown."""
    return text
