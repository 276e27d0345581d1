"""irrigation:dynamic"""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.application.drippers import Scatter
from ...engine.application.endless import TEST_PATTERNS
from ...engine.errors import IrrigationError
from ...engine.formats.step_table import read_steps
from ...engine.formats.text import as_csv_text
from ...engine.language import later, tr
from ...engine.network import Kind
from ...engine.report.dynamic import dynamic_report
from ...engine.report.quantities import Units
from ...engine.workflow import dynamic
from ...engine.workflow.settings import pick, pick_rates
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs
from ..rasters import write_raster
from .spacing_test import read_test


class Dynamic(Algorithm):
    """Follow a spacing or a whole network through steps of changing pressure and weather.

    With NODES and PIPES, the network is solved again at each step, and a step's pressure is the
    head of its tank or hydrant. Without them it is that of the sprinklers of an endless grid.
    An empty cell takes the parameter of the same name. Wind direction is where the wind comes from.

    The table has each step's operating point and indicators, and those of all water so far, which
    begin with total_. The numeric outputs are those of the whole time.
    """

    key = "dynamic"
    title = later("Follow changing conditions")
    section = later("Sprinkler tests")
    listed = (
        "STEPS",
        "NODES?",
        "PIPES?",
        *parameters.NETWORK[2:],
        "PARCELS?",
        "SOURCE_HEAD",
        *parameters.SPACING_TEST,
        *(name for name in parameters.OVERLAP if name != "RUN_TIME"),
        *parameters.LOSSES,
        *parameters.SCATTER,
        "UNITS",
        "OUTPUT_FOLDER",
        "OUTPUT_TABLE",
        "OUTPUT_REPORT",
    )
    figures = ("CU", "DU", "EU", "MEAN_RATE", "DEPTH", "DE10", "DE50", "DE90")
    defaults = {"CELL_SIZE": None}
    choices = {"PATTERN": TEST_PATTERNS}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        given = job.options()
        cell_size = given["cell_size"]
        if cell_size is None:
            cell_size = 1.0 if job.is_given("NODES") else 0.25
        options = pick_rates({**given, "run_time": 1.0, "cell_size": cell_size})
        steps, notes = read_steps(job.sheet("STEPS"), options.weather)
        job.warn(notes)
        solve, rows, last = _states(job), list[dict[str, float]](), list[dynamic.Moment]()

        def follow(folder: Path | None) -> None:
            for number, moment in enumerate(
                dynamic.run_steps(steps, solve, options, job.progress()), 1
            ):
                job.warn(moment.state.notes[: max(20 - len(job.notes), 0)])
                rows.append(_row(number, moment))
                last[:] = [moment]
                if folder:
                    _write_step(
                        folder / f"step_{number:0{len(str(len(steps)))}}", moment, job.workspace.crs
                    )

        if outputs.wants("OUTPUT_FOLDER"):
            outputs.file("OUTPUT_FOLDER", follow)
        else:
            follow(None)
        fields: dict[str, type] = {
            name: int if name == "step" else float for row in rows for name in row
        }
        outputs.table("OUTPUT_TABLE", fields, [[row.get(name) for name in fields] for row in rows])
        outputs.text(
            "OUTPUT_REPORT",
            lambda: dynamic_report(
                rows,
                last[0].mean,
                last[0].state.xy,
                job.notes,
                Units(job.value("UNITS")),
                job.workspace.true_north,
            ),
        )
        return {name: last[0].totals.get(name) for name in self.figures}


def _states(job: Job) -> dynamic.Solve:
    if job.is_given("NODES") != job.is_given("PIPES"):
        raise IrrigationError(
            tr("Give both NODES and PIPES for a network, or neither for a spacing.")
        )
    if not job.is_given("NODES"):
        job.without_place()
        return dynamic.spacing_states(read_test(job), job.catalog)
    drawing = read_network(job)
    network = drawing.network.with_source_head(job.value("SOURCE_HEAD"))
    friction = read_friction(job, network)
    if not (network.nodes.kind == Kind.SPRINKLER).any():
        return dynamic.dripper_states(network, friction, pick(Scatter, job.options()))
    return dynamic.sprinkler_states(network, friction, drawing.parcels, job.workspace.true_north)


def _row(number: int, moment: dynamic.Moment) -> dict[str, float]:
    weather = moment.step.weather
    return {
        "step": number,
        "minutes": moment.step.minutes,
        "wind_speed": np.nan if weather.wind_speed is None else weather.wind_speed,
        "wind_direction": weather.wind_direction,
        **{name.lower(): value for name, value in moment.state.figures.items()},
        **{f"total_{name.lower()}": value for name, value in moment.totals.items()},
    }


def _write_step(stem: Path, moment: dynamic.Moment, crs: Any) -> None:
    state = moment.state
    with open(f"{stem}_emitters.csv", "w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(("node_id", "press_m", "flow_m3h"))
        table.writerows(
            zip(
                map(as_csv_text, state.names.tolist()),
                state.pressure.round(4).tolist(),
                state.discharge.round(8).tolist(),
            )
        )
    if state.uniformity and moment.mean:
        grid = state.uniformity.rate
        placement = grid.placement
        for name, values in (
            ("rate", grid.values),
            ("depth", moment.mean.rate.values * moment.hours),
        ):
            path = stem.with_name(f"{stem.name}_{name}.tif")
            write_raster(path, path.name, values, placement, crs)
