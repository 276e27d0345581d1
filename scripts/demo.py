"""Design the sample farm through QGIS, and save a project to open: demo.py FOLDER"""

from __future__ import annotations

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from support.application import start


def main(folder: Path) -> None:
    """Run `design` as the toolbox would, so that the layers load with their styles."""
    start()
    import processing

    from irrigation_designer.processing_provider.sample import write_sample

    inputs, project = write_sample(folder), QgsProject.instance()
    dem = project.addMapLayer(QgsRasterLayer(inputs["DEM"], "DEM"))
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45))
    dem.renderer().setZFactor(5)
    parcel = project.addMapLayer(QgsVectorLayer(inputs["PARCELS"], "Parcel"))
    parcel.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.5"}))
    project.setCrs(parcel.crs())
    files = {
        "NODES": "nodes.gpkg",
        "PIPES": "pipes.gpkg",
        "RATE": "rate.tif",
        "REPORT": "report.html",
    }
    outputs = {f"OUTPUT_{name}": str(folder / file) for name, file in files.items()}
    results = processing.runAndLoadResults(
        "irrigation:design", {**inputs, **outputs}, QgsProcessingFeedback()
    )
    view = QgsReferencedRectangle(parcel.extent().buffered(50), parcel.crs())
    project.viewSettings().setDefaultViewExtent(view)
    if not project.write(str(folder / "sample_farm.qgz")):
        raise SystemExit(f"The project cannot be saved: {project.error()}")
    for name in ("CU", "DU", "INLET_FLOW", "INLET_HEAD", "PRESSURE_VARIATION", "COST"):
        print(f"{name:<19}{results[name]:,.1f}")
    print(f"{'RULES_MET':<19}{results['RULES_MET']}\n")
    print(f"Results:  {folder}")
    print(f"Report:   {folder / 'report.html'}")
    print(f"Project:  qgis {folder / 'sample_farm.qgz'}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
    os._exit(0)  # QGIS can crash while Python tears its objects down
