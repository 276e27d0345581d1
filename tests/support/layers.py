"""Making and reading QGIS layers, and running algorithms on them."""

import numpy as np
import processing
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from irrigation_designer.processing_provider.dem import memory_raster
from irrigation_designer.processing_provider.features import plain

UTM = "EPSG:32633"
EAST, NORTH = 500_000, 5_320_000  # on the zone's meridian, where the grid's north is true


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"irrigation:{name}")


def run(name, feedback=None, **parameters):
    """Layers and rasters are made unless they are given as None; reports only on request."""
    feedback = feedback or Feedback()
    wanted = {
        each.name(): "TEMPORARY_OUTPUT"
        for each in algorithm(name).destinationParameterDefinitions()
        if each.type() in ("sink", "rasterDestination") and each.createByDefault()
    }
    if name == "design":
        wanted["SEARCH"] = "off"  # the tests that need the search ask for it
    results = processing.run(f"irrigation:{name}", {**wanted, **parameters}, feedback=feedback)
    return {**results, "warnings": " ".join(feedback.warnings)}


def refusal(name, **parameters):
    with pytest.raises(QgsProcessingException) as caught:
        run(name, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def network_of(results):
    return {"NODES": results["OUTPUT_NODES"], "PIPES": results["OUTPUT_PIPES"]}


def layer(kind, features, crs=UTM):
    """A memory layer from WKT, or from pairs of WKT and attributes."""
    features = [(each, {}) if isinstance(each, str) else each for each in features]
    types = {str: "string(0)", float: "double", int: "double", bool: "boolean"}
    fields = {
        name: types[type(value)]
        for _, values in features
        for name, value in values.items()
        if value is not None
    }
    made = QgsVectorLayer(
        f"{kind}?" + "&".join(f"field={name}:{type}" for name, type in fields.items()),
        kind.lower(),
        "memory",
    )
    made.setCrs(QgsCoordinateReferenceSystem(crs))
    for text, values in features:
        feature = QgsFeature(made.fields())
        feature.setGeometry(QgsGeometry.fromWkt(text))
        feature.setAttributes([values.get(name) for name in fields])
        assert made.dataProvider().addFeature(feature)
    made.updateExtents()
    return made


def at(*points):
    """WKT coordinates of points given in metres from the test origin."""
    return ",".join(" ".join(map(str, (EAST + x, NORTH + y, *z))) for x, y, *z in points)


def point(x, y):
    return f"{EAST + x},{NORTH + y} [{UTM}]"


def rectangle(width, length, west=0, south=0):
    corners = np.array([(0, 0), (width, 0), (width, length), (0, length), (0, 0)]) + (west, south)
    return layer("Polygon", [f"Polygon(({at(*corners)}))"])


def dem(path, height, size=600, cell=5.0, crs=UTM):
    """A GeoTIFF from a formula in x and y, from -100 m to the size."""
    x, y = np.meshgrid(
        np.arange(cell / 2 - 100, size, cell), np.arange(size - cell / 2, -100, -cell)
    )
    placement = (EAST - 100, cell, 0, NORTH + size, 0, -cell)
    heights = np.nan_to_num(height(x, y) + 0.0 * x, nan=-9999)
    raster = memory_raster(heights, placement, QgsCoordinateReferenceSystem(crs), -9999)
    gdal.GetDriverByName("GTiff").CreateCopy(str(path), raster)
    return str(path)


def opened(source):
    return QgsVectorLayer(source) if isinstance(source, str) else source


def rows(source, **wanted):
    source = opened(source)
    names = source.fields().names()
    found = [dict(zip(names, map(plain, each.attributes()))) for each in source.getFeatures()]
    return [row for row in found if all(row[name] == value for name, value in wanted.items())]


def column(source, name, **wanted):
    return [row[name] for row in rows(source, **wanted)]


def cells(path):
    """A raster's values with NaN for nodata."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(band.YSize, -1)
    return np.where(values == band.GetNoDataValue(), np.nan, values)


def reprojected(source, crs, output="TEMPORARY_OUTPUT"):
    parameters = {"INPUT": source, "TARGET_CRS": crs, "OUTPUT": output}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def sketch_layers(sketch):
    """A `Sketch` as NODES and PIPES."""

    def fields(row):
        return {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in row.items()
            if name not in ("xy", "line")
        }

    nodes = [(f"Point({at(row['xy'])})", fields(row)) for row in sketch.nodes]
    pipes = [(f"LineStringZ({at(*row['line'])})", fields(row)) for row in sketch.pipes]
    return {"NODES": layer("Point", nodes), "PIPES": layer("LineStringZ", pipes)}
