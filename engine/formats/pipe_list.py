"""The user's own list of pipes to size with."""

from __future__ import annotations

from collections.abc import Sequence

from ..catalog import entries
from ..catalog.equipment import PipeProduct
from ..language import tr
from ..units import BAR, FOOT, INCH, KILOPASCAL, MILLIMETRE, PSI
from .tables import Column, Record

MILLIMETRES = {
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "in": INCH / MILLIMETRE,
    "inch": INCH / MILLIMETRE,
}

METRES_OF_WATER = {"m": 1.0, "bar": BAR, "kpa": KILOPASCAL, "psi": PSI, "ft": FOOT}
WALL_COLUMNS = (
    Column("hw_c", ("c", "hazen williams", "hazen williams c"), units={"": 1.0}),
    Column("rough_mm", ("rough", "roughness"), units=MILLIMETRES),
)
COLUMNS = (
    Column("name", ("product", "pipe"), required=True),
    Column(
        "diam_mm",
        ("diam", "diameter", "inside diameter", "internal diameter", "bore"),
        True,
        MILLIMETRES,
    ),
    Column(
        "price",
        ("price", "cost", "unit price"),
        True,
        {"m": 1.0, "metre": 1.0, "meter": 1.0, "ft": 1 / FOOT},
    ),
    *WALL_COLUMNS,
    Column(
        "rating_m",
        ("rating", "pressure rating"),
        units=METRES_OF_WATER,
    ),
)


def pipe_products(records: Sequence[Record]) -> list[PipeProduct]:
    """One product for each row."""
    products: dict[str, PipeProduct] = {}
    for record in records:
        product = entries.pipe(entries.Entry(record.values, record.where))
        if products.setdefault(product.name, product) is not product:
            raise record.fault(tr("the name '{0}' is used twice. Rename one row.", product.name))
    return list(products.values())
