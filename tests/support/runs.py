"""A small, sound job for every algorithm, on files."""

import numpy as np

from .layers import EAST, NORTH, UTM, at, dem, layer, point, rectangle, reprojected, run


def sound_inputs(folder):
    """Parameters by the algorithm's name. The parcels share a GeoPackage with a layer of wells."""

    def text(name, content):
        (folder / name).write_text(content)
        return str(folder / name)

    def saved(source, name, table=""):
        path = folder / name
        reprojected(
            source, UTM, f"ogr:dbname='{path}' table=\"{table}\" (geom)" if table else str(path)
        )
        return f"{path}|layername={table}" if table else str(path)

    def laid(name, **given):
        files = {part: str(folder / f"{name}_{part.lower()}.gpkg") for part in ("NODES", "PIPES")}
        run(name, **given, **{f"OUTPUT_{part}": file for part, file in files.items()})
        return files

    saved(layer("Point", [f"Point({at((0, 0))})"]), "farm.gpkg", "wells")
    ground = {
        "DEM": dem(folder / "dem.tif", lambda x, y: 100.13 + 0.01 * x, size=100),
        "PARCELS": saved(rectangle(30, 45), "farm.gpkg", "fields"),
    }
    site = {**ground, "SOURCE": point(0, 0)}
    grid = {"SPACING": 15, "LATERAL_SPACING": 15}
    sprinklers = {**site, **grid, "SEARCH": "off", "CELL_SIZE": 3}
    drip = {**site, "SPACING": 1, "LATERAL_SPACING": 5}
    network, driplines = laid("design", **sprinklers), laid("dripdesign", **drip)
    run("exportepanet", **network, OUTPUT_INP=str(folder / "network.inp"))
    ends = [(f"Point({at((0, 0))})", {"id": 1, "Type": "Tank", "Z": 100.0, "H": 30.0})]
    ends += [(f"Point({at((50, 0))})", {"id": 2, "Type": "Rain", "Z": 99.0, "k_d": 7.58e-5})]
    link = [(f"LineString({at((0, 0), (50, 0))})", {"L": 50.0, "Diameter": '1"', "C": 150})]
    corners = [(0, 0), (30, 0), (30, 45), (0, 45)]
    points = "".join(f"{EAST + x},{NORTH + y},{100 + y / 10}\n" for x, y in corners)
    survey = {"TABLE": text("survey.csv", f"x,y,z\n{points}"), "TABLE_CRS": UTM}
    steps = np.arange(-12, 13, 4)
    catches = [f"{x},{y},{max(2 - np.hypot(x - 1, y) / 7, 0):.2f}\n" for x in steps for y in steps]
    cans = {"TABLE": text("cans.csv", "".join(["x,y,depth\n", *catches])), "MINUTES": 60}
    return {
        **dict.fromkeys(("curves", "exportepanet", "report", "sizepipes"), network),
        **dict.fromkeys(("dripuniformity", "hydraulics"), driplines),
        **dict.fromkeys(("driplayout", "dripdesign"), drip),
        **dict.fromkeys(("surveydem", "tableparcels"), survey),
        "calibratewind": {**cans, "PRESSURE": 30, "WIND_SPEED": 2, "WIND_DIRECTION": 270},
        "catchcans": {
            "TABLE": text("radial.csv", "distance,rate\n0,4\n5,3\n10,0\n"),
            "PRESSURE": 30,
            "SPRINKLER": "Mine",
            "SPACING": 10,
            "LATERAL_SPACING": 10,
        },
        "comparelayouts": {**site, **grid, "CELL_SIZE": 3},
        "design": sprinklers,
        "dynamic": {"STEPS": text("steps.csv", "minutes\n30\n20\n"), **grid, "CELL_SIZE": 3},
        "importepanet": {"INP": str(folder / "network.inp"), "CRS": UTM},
        "importusuku": {
            "NODES": saved(layer("Point", ends), "points.shp"),
            "PIPES": saved(layer("LineString", link), "links.shp"),
        },
        "mainlineguide": ground,
        "spacingstudy": {"PRESSURES": "30", "SPACINGS": "15x15", "CELL_SIZE": 3},
        "spacingtest": {**grid, "CELL_SIZE": 3},
        "sprinklerlayout": {**site, **grid},
        "tablenetwork": {
            "TABLE": text("reaches.csv", "length_m,diam_mm,flow\n100,50,5\n"),
            "ORIGIN": point(0, 0),
            "SOURCE_HEAD": 30,
        },
        "terrain": {"DEM": ground["DEM"]},
        "uniformity": {"NODES": network["NODES"], "CELL_SIZE": 3},
    }
