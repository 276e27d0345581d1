"""Design the sample farm through QGIS, and save a project to open: demo.py FOLDER"""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProject, QgsReferencedRectangle, QgsVectorLayer

from support.application import start


def main(folder: Path) -> None:
    """Run `design` as the toolbox would, so that the layers load with their styles."""
    start()
    import processing

    from irrigation_designer.dialogs.panel.sample import shaded_dem, tinted_parcel
    from irrigation_designer.processing_provider.sample import write_sample

    inputs, project = write_sample(folder), QgsProject.instance()
    project.addMapLayer(shaded_dem(inputs["DEM"]))
    parcel = project.addMapLayer(tinted_parcel(inputs["PARCELS"]))
    project.setCrs(parcel.crs())
    files = {
        "NODES": "nodes.gpkg",
        "PIPES": "pipes.gpkg",
        "ZONES": "zones.gpkg",
        "RATE": "rate.tif",
        "REPORT": "report.html",
    }
    outputs = {f"OUTPUT_{name}": str(folder / file) for name, file in files.items()}
    results = processing.runAndLoadResults(
        "irrigation:design", {**inputs, "SCOPE": "system", **outputs}, QgsProcessingFeedback()
    )
    view = QgsReferencedRectangle(parcel.extent().buffered(50), parcel.crs())
    project.viewSettings().setDefaultViewExtent(view)
    if not project.write(str(folder / "sample_farm.qgz")):
        raise SystemExit(f"The project cannot be saved: {project.error()}")
    _print_answers(results)
    print(f"Results:  {folder}")
    print(f"Report:   {folder / 'report.html'}")
    print(f"Project:  qgis {folder / 'sample_farm.qgz'}", flush=True)


def _print_answers(results: dict[str, Any]) -> None:
    """What a client asks."""
    blocks = list(QgsVectorLayer(results["OUTPUT_ZONES"]).getFeatures())
    area = sum(block["area_ha"] for block in blocks)
    rules = json.loads(results["RULES"])
    verdict = "the rules are met" if results["RULES_MET"] else "the rules are NOT met"
    for passed, words in ((False, "failed"), (None, "not checked")):
        if names := [rule["name"] for rule in rules if rule["passed"] is passed]:
            verdict += f"\n          {words}: {'; '.join(names)}"
    cost = results["COST"]
    print(f"Cost:     {cost:,.0f} euros, indicative: {cost / area:,.0f} per ha on {area:.1f} ha")
    print(f"Water:    {results['INLET_FLOW']:.1f} m³/h at a head of {results['INLET_HEAD']:.1f} m")
    print(f"Zones:    {results['ZONE_COUNT']}, with {len(blocks)} valves")
    print(f"Hours:    {results['CYCLE_HOURS']:.1f} a day")
    print(f"Evenness: CU {results['CU']:.1f} %")
    print(f"Verdict:  {verdict}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
    os._exit(0)  # QGIS can crash while Python tears its objects down
