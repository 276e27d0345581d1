"""The unit of a DEM's heights, from the free text in which files state it."""

from __future__ import annotations

import re
import unicodedata

from ..units import FOOT, INCH, MILLIMETRE

_SURVEY_FOOT = 1200 / 3937  # [m] by its definition
_METRE = r"(?:meters?|metres?|metern|metros?|metri|metrow|metry)"
# A bare m may run on into the name of its datum: masl, mamsl, msnm, mslm, mAOD, mAHD, mNAP, müNN.
_DATUM = r"(?:a?m?sl|snm|slm|npm|a?od|ahd|nap|ngf|taw|oh|u?nh?n|u[am])"
_FEET = r"(?:ft|foot|feet|pies?|pieds?|')"
_SPELLINGS = (
    (rf"m{_DATUM}?|{_METRE}", 1.0),
    (rf"dm|de[cz]i ?{_METRE}", 0.1),
    (rf"cm|[cz]enti ?{_METRE}", 0.01),
    (rf"mm|mill?i ?{_METRE}", MILLIMETRE),
    (rf"km|kilo ?{_METRE}", 1000.0),
    (rf"(?:u ?s ?(?:survey)?|survey) ?{_FEET}|{_FEET} ?(?:u ?s|survey)|usft|sft", _SURVEY_FOOT),
    (rf"(?:(?:international|intl?|i) ?)?{_FEET}(?:a?m?sl)?", FOOT),
    (r"in$|inch|inches|\"", INCH),
    (r"yd|yards?", 3 * FOOT),
)
_QUANTITY = r"(?:elevations?|elev|heights?|altitudes?|z)\b ?(?:in (?=.))?"
_NO_UNIT = ("", "1", "none", "null", "unknown", "unspecified", "undefined", "unitless", "n/a", "dn")
# What follows a unit names its datum, unless it holds a power, a ratio or a factor of ten.
_ARITHMETIC = r"[*/×^]|\bper\b|\bx ?\d|\b10+\b|\b[123]\b"


def metres_in(unit: str) -> float | None:
    """Zero where the text states no unit, and None where it is no known unit of length.

    >>> [metres_in(each) for each in ("Decimetres", "m a.s.l.", "0.01 m", "unknown", "m/s")]
    [0.1, 1.0, 0.01, 0.0, None]
    """
    letters = unicodedata.normalize("NFKD", unit.lower())
    text = "".join(each for each in letters if not unicodedata.combining(each))
    text = " ".join(re.sub(r"[_()\[\]:-]|(?<!\d)[.,]|[.,](?!\d)", " ", text).split())
    text = re.sub(f"^{_QUANTITY}", "", text)
    if text in _NO_UNIT:
        return 0.0
    for spelling, metres in _SPELLINGS:
        found = re.fullmatch(rf"(\d+(?:\.\d+)?)? ?(?:{spelling})( .*)?", text)
        if found and not re.search(_ARITHMETIC, found[2] or ""):
            return metres * float(found[1] or 1) or None
    return None
