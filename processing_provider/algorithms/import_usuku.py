"""irrigation:importusuku"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.formats import usuku
from ...engine.formats.layers import read_numbers
from ...engine.language import later
from ...engine.network import Network, Paths, Pipes, assemble
from ...engine.network.assembly import named
from ...engine.network.equip import equip
from ..base import Algorithm
from ..inputs import Drawing, read_lines, read_nodes
from ..job import Job
from ..outputs import Outputs


class ImportUsuku(Algorithm):
    """Read USUKU's node and link shapefiles, or its sprinkler shapefile alone.

    The usual fields are found by their names: id, Type, Z, H, k_d, AngF and AngT on the points; id,
    L, diameter and C on the links. Name any that differ. Arcs are turned to run clockwise from true
    north, and USUKU's inch is taken as its 25.04 mm.

    H is kept as press_m, so that uniformity can be mapped at once if a SPRINKLER is given.
    """

    key = "importusuku"
    title = later("Import from USUKU")
    section = later("Exchange")
    listed = (
        "NODES",
        "PIPES?",
        "DEM?",
        "Z_UNIT",
        "SPRINKLER",
        "SOURCE_HEAD",
        "DIAMETER_UNIT",
        *usuku.NODE_FIELDS,
        *usuku.LINK_FIELDS,
        "SNAP_TOLERANCE",
        "CATALOG?",
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
    )
    defaults = {"SPRINKLER": None}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        points = job.features("NODES")
        workspace = job.settle(points.crs, points.centre(), points.title, may_lack_crs=True)
        overrides = {name: job.value(name) for name in (*usuku.NODE_FIELDS, *usuku.LINK_FIELDS)}
        table, notes = usuku.translate_nodes(
            points.table(),
            len(points.ids),
            overrides,
            job.value("SPRINKLER"),
            job.catalog,
            workspace.true_north,
            points.locate,
        )
        nodes, links = read_nodes(job, points, table), None
        terrain = job.terrain(nodes.xy) if job.is_given("DEM") else None
        if job.is_given("PIPES"):
            links = job.features("PIPES")
            columns, more = usuku.translate_links(
                links.table(), overrides, job.value("DIAMETER_UNIT"), links.locate
            )
            network = assemble(
                nodes,
                read_lines(job, links, columns),
                job.catalog,
                terrain,
                job.value("SNAP_TOLERANCE"),
            )
            network = network.noted(*more).with_source_head(job.value("SOURCE_HEAD"))
        else:
            nodes = nodes.replace(elevation=terrain.sample(nodes.xy)) if terrain else nodes
            network = equip(named(Network(nodes, Pipes.create(0, paths=Paths.of([])), job.catalog)))
        job.warn([*notes, *network.notes])
        pressure = np.r_[read_numbers(table, "press_m", points.locate), np.nan][
            network.nodes.feature
        ]
        outputs.network(network, None, Drawing(network, points, links), pressure)
        return {}
