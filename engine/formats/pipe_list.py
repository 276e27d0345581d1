"""The user's own list of pipes to size with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..catalog import entries
from ..catalog.equipment import PipeProduct
from ..language import tr
from .tables import Column, Record
from .tables.measures import METRES_OF_WATER, MILLIMETRES, PRICES_PER_METRE, PURE

BORE = Column(
    "diam_mm",
    (
        "bore", "inside diameter", "internal diameter", "inner diameter", "inside dia",
        "inner dia", "diametro interior", "innendurchmesser",
    ),
    units=MILLIMETRES,
    vague=("diam", "diameter", "dia", "diametro"),
    with_unit=("id", "di"),
)  # fmt: skip
WALL_COLUMNS = (
    Column("hw_c", ("c", "hazen williams", "hazen williams c"), units=PURE, vague=("c factor",)),
    Column("rough_mm", ("rough", "roughness"), units=MILLIMETRES),
)
COLUMNS = (
    Column(
        "name",
        ("product", "pipe"),
        True,
        vague=("description", "product name", "pipe name", "designation", "nombre", "descripcion"),
    ),
    replace(BORE, required=True),
    Column(
        "price",
        ("price", "cost", "unit price"),
        True,
        PRICES_PER_METRE,
        vague=("unit cost", "net price", "list price", "precio"),
    ),
    *WALL_COLUMNS,
    Column(
        "rating_m",
        ("rating", "pressure rating"),
        units=METRES_OF_WATER,
        with_unit=("working pressure", "max pressure", "pn"),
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
