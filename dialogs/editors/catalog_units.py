"""The catalogue's coefficients in US units. Some depend on their own row's exponent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...engine import units as si
from ...engine.language import later
from ..widgets.sheet import Column, Row

_GPM = si.GALLON_PER_MINUTE * si.HOUR  # [m³/h]
_HORSEPOWER = 0.745699872  # [kW]
_METRIC = "metric"  # a row's figures before conversion, so that untouched ones keep every digit


@dataclass(frozen=True)
class _Form:
    symbol: str
    unit_size: float  # in the file's unit
    exponent: str = ""  # the key of the power of the pressure that it multiplies
    title: str = ""

    def size(self, row: Row) -> float:
        # The bounds keep a mistyped exponent from overflowing before it is refused.
        return self.unit_size / si.PSI ** min(max(row.get(self.exponent, 0.0), -50), 50)


_CV = {"kv_m3h": _Form("gpm at 1 psi", _GPM * (si.BAR / si.PSI) ** 0.5, title=later("Cv"))}
_FORMS = {
    "sprinklers": {
        "k": _Form("gpm at 1 psi", _GPM, "x"),
        "estimate.radius_a": _Form("ft at 1 psi", si.FOOT, "estimate.radius_b"),
    },
    "drippers": {"k_lph": _Form("gph at 1 psi", si.GALLON / si.LITRE, "x")},
    "pumps": {
        "a": _Form("ft, gpm", si.FOOT / _GPM**2),
        "b": _Form("ft, gpm", si.FOOT / _GPM),
        "c": _Form("ft", si.FOOT),
        "motor_kw": _Form("hp", _HORSEPOWER),
    },
    "hydrants": {"xi": _Form("gpm at 1 psi", _GPM / si.PSI**0.5)},
    "regulators": _CV,
    "valves": _CV,
    "devices": _CV,
}


class Coefficients:
    """Turns one section's rows to the user's units and back. The table converts the rest."""

    def __init__(self, section: str, units: str) -> None:
        self._forms = _FORMS.get(section, {}) if units == "us" else {}

    def columns(self, columns: Sequence[Column]) -> list[Column]:
        return [
            replace(each, title=form.title or each.title, quantity=form.symbol)
            if (form := self._forms.get(each.key))
            else each
            for each in columns
        ]

    def shown(self, row: Row) -> Row:
        metric = {key: row[key] for key in self._forms if row.get(key) is not None}
        shown = {key: value / self._forms[key].size(row) for key, value in metric.items()}
        return {**row, **shown, _METRIC: metric} if metric else row

    def stored(self, row: Row) -> Row:
        row = dict(row)
        metric = row.pop(_METRIC, {})
        for key in self._forms.keys() & row.keys():
            size = self._forms[key].size(row)
            is_untouched = key in metric and metric[key] / size == row[key]
            row[key] = metric[key] if is_untouched else row[key] * size
        return row
