"""Tables and catalogues as people save them."""

import json
import zipfile

import pytest

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.application import Weather
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.formats import pipe_list, reach_table
from irrigation_designer.engine.formats.can_table import CanOptions, read_cans
from irrigation_designer.engine.formats.step_table import read_steps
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


def read(tmp_path, text, columns=reach_table.COLUMNS):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    records, notes = Sheet.read(tmp_path / "t.csv").records(columns)
    return [each.values for each in records], " ".join(notes)


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Dia (mm)", "50", "diam_mm", 50),
        ("Dia (m)", "0.05", "diam_mm", 50),
        ("Diam m", "0.05", "diam_mm", 50),
        ("Ø [″]", "2", "diam_mm", 50.8),
        ("ID in inches", "2", "diam_mm", 50.8),
        ("diam_mm", '2"', "diam_mm", 50.8),
        ("borein", "2", "diam_mm", 50.8),
        ("Roughness (µm)", "7", "rough_mm", 0.007),
        ("Q (m³/s)", "0.01", "discharge_m3h", 36),
        ("Flow", "100 litres per minute", "discharge_m3h", 6),
        ("Flow (imp gpm)", "10", "discharge_m3h", 2.727654),
        ("Slope (‰)", "5", "slope_pct", 0.5),
        ("Slope", "30°", "slope_pct", 50),
        ("Dripper spacing (mm)", "300", "drip_sp_m", 0.3),
    ],
)
def test_a_unit_counts_wherever_it_stands(heading, cell, name, value, tmp_path):
    (found,), _ = read(tmp_path, f"Length (mm),{heading}\n2500,{cell}\n")
    assert found == pytest.approx({"length_m": 2.5, name: value})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("length,Flow (buckets)\n1,2\n", "the unit 'buckets' is not known"),
        ("length,flow\n1,2 bar\n", "row 2: column 'flow'.*the unit 'bar' is not known"),
        ("length_m,flow\nft,gpm\n1,2\n", "the unit 'ft' is not known"),
        ("length (км)\n1\n", "the unit 'км' is not known"),
        ("length\n5' 6\n", "row 2: column 'length'"),
        ("length\n10²\n", "row 2: column 'length'"),
        ("length\n10-12\n", "row 2: column 'length'"),
        ("length,flow,\n1,2,5\n", "more cells than the header"),
        ("length;flow\n1,5;2.5\n1.250;1\n", "thousands mark"),
        ("length,flow\n1,2\nabout 3,\n4,5\n", "row 3: column 'length'"),
    ],
)
def test_what_could_be_misread_is_refused(text, message, tmp_path):
    with pytest.raises(IrrigationError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "lengths", "said"),
    [
        ("length,flow\n1,2\n#7,2\n3,4\n", [1, 3], "left out as headings or notes: 3 ('#7')"),
        ("length,flow\n1,2\n\nMade in 2024, by us\n", [1], "notes: 4 ('Made in 2024')"),
        ("length,flow\n1,2\n3,5\n4,7\n", [1, 3, 4], "row 4 is the sum of the rows above"),
        ("length,slope\n1,0.02\n", [1], "0.02 is 0.02 %"),
        ("length,slope\n1,2%\n1,0.02\n", [1, 1], "0.02 is 0.02 %"),
        ("length (ft) flow (gpm)\n10 2\n", [3.048], ""),
        ("# length flow\n10 2\n", [10], ""),
        ("| length | flow |\n|---|--:|\n| 10 | 2 |\n", [10], ""),
        ("length (ft),length (m)\n10,3.05\n", [3.05], "not used: length (ft)"),
    ],
)
def test_what_is_left_out_or_doubtful_is_named(text, lengths, said, tmp_path):
    found, notes = read(tmp_path, text)
    assert [each["length_m"] for each in found] == pytest.approx(lengths)
    assert said in notes and bool(said) == bool(notes)


def test_the_inside_diameter_is_preferred(tmp_path):
    (pipe,) = products(
        tmp_path, "Name,Description,Diameter,Inner diameter,Price\nA,Blue,50,44,$2\n"
    )
    assert (pipe.name, pipe.diameter, pipe.price) == ("A", pytest.approx(0.044), 2)


def test_steps_as_a_weather_station_writes_them(tmp_path):
    (tmp_path / "s.csv").write_text(
        "Duration,Wind (kn),Direction,Temp\n1:30,10,NW,68 °F\n", "utf-8"
    )
    (step,), _ = read_steps(Sheet.read(tmp_path / "s.csv"), Weather())
    found = (step.weather.wind_speed, step.weather.wind_direction, step.weather.temperature)
    assert (step.minutes, *found) == pytest.approx((90, 5.14444, 315, 20))
    (tmp_path / "s.csv").write_text("Time,Wind\n10:00,2\n10:30,3\n")
    with pytest.raises(IrrigationError, match="times of day"):
        read_steps(Sheet.read(tmp_path / "s.csv"), Weather())


@pytest.mark.parametrize(
    "text",
    [
        "Test 3\n,A,B\nRow 1,4,5.5\nRow 2,6,7\n",
        "1.5 4.5\n1.5 4 5.5\n4.5 6 7\n",
        "y/x;0;3\n0;4;5,5\n3;6;7\n",
        "4 mm,5.5 mm\n0.6 cm,7 mm\n",
    ],
)
def test_a_grid_of_cans_with_its_labels(text, tmp_path):
    (tmp_path / "g.txt").write_text(text)
    cans = read_cans(Sheet.read(tmp_path / "g.txt"), CanOptions(minutes=60, can_spacing=3))
    assert cans.rates.tolist() == pytest.approx([4, 5.5, 6, 7])


@pytest.mark.parametrize("text", ["0,3,6\n4.1,5,7\n5,4,8\n", "0,5.5\n2,4\n4,3.5\n6,0\n"])
def test_distances_along_one_edge_are_not_taken_for_catches(text, tmp_path):
    (tmp_path / "g.txt").write_text(text)
    with pytest.raises(IrrigationError, match="rises evenly"):
        read_cans(Sheet.read(tmp_path / "g.txt"), CanOptions(can_spacing=3))


def test_an_open_document_workbook(tmp_path):
    def text(words, more=""):
        return f'<t:table-cell o:value-type="string" {more}><x:p>{words}</x:p></t:table-cell>'

    def number(value, kind="float"):
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}"><x:p>?</x:p></t:table-cell>'

    def sheet(name, style, length):
        return (
            f'<t:table t:name="{name}" t:style-name="{style}">'
            '<t:table-row t:number-rows-repeated="2"><t:table-cell/></t:table-row>'
            f"<t:table-row>{text('part')}{text('length')}{text('slope')}</t:table-row>"
            f"<t:table-row>{text('main', spanned)}{number(length)}{number(0.02, 'percentage')}"
            f"</t:table-row><t:table-row><t:covered-table-cell/>{text('2,5')}</t:table-row>"
            '<t:table-row t:number-rows-repeated="1048000">'
            '<t:table-cell t:number-columns-repeated="1024"/></t:table-row></t:table>'
        )

    spanned = 't:number-rows-spanned="2"'
    unseen = '<s:style s:name="b"><s:table-properties t:display="false"/></s:style>'
    with zipfile.ZipFile(tmp_path / "b.ods", "w") as book:
        sheets = sheet("Old", "b", 9) + sheet("New", "a", 2.125) + sheet("Copy", "a", 7)
        book.writestr("content.xml", f"<o:document>{unseen}{sheets}</o:document>")
    records, (note,) = Sheet.read(tmp_path / "b.ods").records(reach_table.COLUMNS)
    assert [(each.where, each.values) for each in records] == [
        ("'b.ods', sheet 'New', row 4", {"part": "main", "length_m": 2.125, "slope_pct": 2}),
        ("'b.ods', sheet 'New', row 5", {"part": "main", "length_m": 2.5}),
    ]
    assert "and not 'Copy'" in note
    with pytest.raises(IrrigationError, match="tried: 'New', 'Copy'. Hidden.*'Old'"):
        Sheet.read(tmp_path / "b.ods").records(pipe_list.COLUMNS)
    (tmp_path / "c.xlsx").write_text("name,price")
    with pytest.raises(IrrigationError, match="cannot be opened as a workbook"):
        Sheet.read(tmp_path / "c.xlsx")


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
