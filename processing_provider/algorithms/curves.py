"""irrigation:curves"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsWkbTypes

from ...engine.hydraulics.curves import characteristic_curves
from ...engine.language import later
from ...engine.network import NO_ZONE
from ...engine.report.curves import curves_report
from ...engine.report.quantities import Units
from ...engine.units import CUBIC_METRE_PER_HOUR
from .. import parameters
from ..base import Algorithm
from ..encoding import encode_lines, encode_multiline
from ..fields import make_field
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs

_FIELDS = {
    "lateral": str,
    "zone": int,
    "k": float,
    "x": float,
    "misfit": float,
    "press_m": float,
    "flow_m3h": float,
}


class Curves(Algorithm):
    """Fit Q = K·H^x to the network and to each lateral, and plot them against the source's curve.

    Q is in m³/h and H is the inlet pressure in m. Each curve is solved from half to one and a half
    times its operating pressure. With zones, NETWORK_K and NETWORK_X are those of the zone that
    draws most; the report has them all.
    """

    key = "curves"
    title = later("Fit characteristic curves")
    section = later("Networks")
    listed = (
        *parameters.NETWORK,
        "SOURCE_HEAD",
        *parameters.LOSSES,
        "UNITS",
        "OUTPUT_CURVES",
        "OUTPUT_REPORT",
    )
    figures = ("NETWORK_K", "NETWORK_X", "INLET_FLOW", "INLET_HEAD")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network = read_network(job).network.with_source_head(job.value("SOURCE_HEAD"))
        curves = characteristic_curves(network, read_friction(job, network), job.progress())
        job.warn(curves.solution.notes)
        rows = [
            (
                network.pipes.ids[curve.pipes[0]],
                None if curve.zone == NO_ZONE else curve.zone,
                *(
                    None if value != value else float(value)
                    for value in (curve.fit[0] / CUBIC_METRE_PER_HOUR, curve.fit[1], curve.misfit)
                ),
                float(curve.pressure),
                float(curve.flow / CUBIC_METRE_PER_HOUR),
            )
            for curve in curves.laterals
        ]
        lines = encode_lines(network.pipes.paths.moved(job.workspace.outward))
        geometries = [
            encode_multiline([lines[pipe] for pipe in curve.pipes]) for curve in curves.laterals
        ]
        fields = [make_field(*field) for field in _FIELDS.items()]
        outputs.layer(
            "OUTPUT_CURVES",
            QgsWkbTypes.Type.MultiLineStringZ,
            geometries,
            fields,
            list(zip(*rows)) or [[]],
        )
        outputs.text("OUTPUT_REPORT", lambda: curves_report(curves, Units(job.value("UNITS"))))
        coefficient, exponent = curves.zones[0].fit
        return {
            "NETWORK_K": coefficient / CUBIC_METRE_PER_HOUR,
            "NETWORK_X": exponent,
            "INLET_FLOW": curves.solution.inlet_flow,
            "INLET_HEAD": curves.solution.inlet_head,
        }
