"""Tables and catalogues as people save them."""

import json

import pytest

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.formats import pipe_list
from irrigation_designer.engine.formats.tables import Sheet


def products(tmp_path, text, encoding="utf-8"):
    (tmp_path / "pipes.csv").write_bytes(text.encode(encoding))
    return pipe_list.pipe_products(Sheet.read(tmp_path / "pipes.csv").records(pipe_list.COLUMNS)[0])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,diam_mm,price\nCaño,50.8,1250.5\n",
        "Price list;;\r\n\r\nNAME;Diameter (mm);Price\r\nCaño;50,8;1.250,5\r\n;;\r\n",
        'price\tProduct\tbore in\n"1,250.5"\tCaño\t2\n',
        "name  diam_mm  price\n Caño  50.8  1250.5\n",
    ],
)
def test_ordinary_files_read_alike(text, encoding, tmp_path):
    (pipe,) = products(tmp_path, text, encoding)
    assert (pipe.name, pipe.diameter, pipe.price) == ("Caño", pytest.approx(0.0508), 1250.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,price\nA,1\n", "no column diam_mm"),
        ("name,diam_mm,price\nA,50,1\nB,wide,2\n", "'pipes.csv', row 3: column 'diam_mm'"),
        ("name,diam_mm,price\nA,50,8,1,5\n", "more cells than the header"),
        ("name;diam_mm;price\nA;50;1,250\n", "decimal comma or a thousands mark"),
        ("name,diam_mm,price\nA,50,1\nA,60,2\n", "used twice"),
        ("name,diam_mm,price\nA,50,1\nTotal,50,1\n", "row 3: this is a row of totals"),
    ],
)
def test_faults_name_file_row_and_column(text, message, tmp_path):
    with pytest.raises(IrrigationError, match=message):
        products(tmp_path, text)


def test_the_built_in_pipes_span_the_range_and_cost_more_as_they_grow():
    catalog = load_catalog()
    for series in ("pvc", "pe"):
        sizes = [each.size for each in catalog.series(series)]
        assert (min(sizes), max(sizes)) == pytest.approx((0.02, 0.63))
    for series in ("pvc", "pe", "pvc-us", "pe-us"):
        for rating in {each.rating for each in catalog.series(series)}:
            alike = sorted((p.size, p.price) for p in catalog.series(series) if p.rating == rating)
            assert [price for _, price in alike] == sorted(price for _, price in alike)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ("{", "not valid JSON"),
        ({"version": 3}, "format version 3"),
        ({"version": 1, "pumpz": []}, "Did you mean 'pumps'"),
        ({"version": 1, "pipes": [{"name": "P", "diam_mm": -1}]}, "pipes, 'P'.*above zero"),
        ({"version": 1, "pumps": [{"name": "A", "series": ["A"]}]}, "cannot contain itself"),
    ],
)
def test_a_faulty_catalogue_is_explained(document, message, tmp_path):
    text = document if isinstance(document, str) else json.dumps(document)
    (tmp_path / "own.json").write_text(text)
    with pytest.raises(IrrigationError, match=message):
        load_catalog(tmp_path / "own.json")
