"""Seeded properties of the readers: a table survives any usual spelling, and damage is an error."""

import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.application import Weather
from irrigation_designer.engine.formats import pipe_list, reach_table, survey
from irrigation_designer.engine.formats.can_table import CanOptions, read_cans
from irrigation_designer.engine.formats.step_table import read_steps
from irrigation_designer.engine.formats.tables import Sheet
from support.networks import random_network

READERS = {
    "name,diam_mm,price\nA,30.5,1.5\nB,60,3\n": lambda path: pipe_list.pipe_products(
        Sheet.read(path).records(pipe_list.COLUMNS)[0]
    ),
    "part,length_m,diam_mm\nmain,10,50\n": lambda path: Sheet.read(path).records(
        reach_table.COLUMNS
    ),
    "x,y,depth\n0,0,1.5\n3,0,2\n0,3,2.5\n": lambda path: read_cans(Sheet.read(path), CanOptions()),
    "distance_m,15,25\n0,4,5\n2,3,4\n4,0,1\n": lambda path: read_cans(
        Sheet.read(path), CanOptions()
    ),
    ",0,3\n0,4.5,5\n3,6,7\n": lambda path: read_cans(Sheet.read(path), CanOptions(can_spacing=3)),
    "1,500.5,700.5,10\n2,510.5,700.5,11\n": lambda path: survey.read_survey(
        Sheet.read(path), survey.POINT_COLUMNS
    ),
    "lat,lon\n48°30'10\"N,15 30.5 E\n": lambda path: survey.read_survey(
        Sheet.read(path), survey.CORNER_COLUMNS
    ),
    "minutes,wind_speed,humidity\n30,2.5,40\n": lambda path: read_steps(
        Sheet.read(path), Weather()
    ),
}


def damaged(data, random):
    data = bytearray(data)
    for _ in range(random.integers(1, 4)):
        at = random.integers(len(data) + 1)
        data[at : at + random.integers(0, 6)] = bytes(
            random.choice(list(b'-,;."\n e90[x\xff'), random.integers(0, 3)).tolist()
        )
    return bytes(data)


@pytest.mark.parametrize("seed", range(40))
def test_any_spelling_of_a_table_reads_alike(seed, tmp_path):
    random = np.random.default_rng(seed)
    values, delimiter = random.uniform(0, 90, (6, 3)).round(2), random.choice(list(",;\t "))
    mark, order = "." if delimiter == "," else random.choice(list(".,")), random.permutation(3)
    header = [random.choice([str.upper, str.title])(name) for name in ("x", "y", "rate")]
    lines = [[str(row[index]).replace(".", mark) for index in order] for row in (header, *values)]
    text = random.choice(["", "Test of 3 May\n\n"]) + random.choice(["\n", "\r\n", "\n\n"]).join(
        map(delimiter.join, lines)
    )
    (tmp_path / "t.txt").write_bytes(
        text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )
    cans = read_cans(Sheet.read(tmp_path / "t.txt"), CanOptions())
    assert np.c_[cans.xy, cans.rates].tolist() == values.tolist()


@pytest.mark.parametrize("text", [*READERS, "inp"], ids=lambda text: text[:8])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(text, tmp_path):
    path, random, refused = tmp_path / "t.txt", np.random.default_rng(0), 0
    if text == "inp":
        engine.write_epanet(random_network(1, ("pump", "regulators"), 8).network(), path)
    whole = path.read_bytes() if text == "inp" else text.encode()
    for _ in range(250):
        path.write_bytes(damaged(whole, random))
        try:
            READERS.get(text, engine.read_epanet)(path)
        except engine.IrrigationError:
            refused += 1
    assert 0 < refused < 250
