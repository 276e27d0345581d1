"""How evenly the water is applied: the figures and maps, alike in every report of a system."""

from __future__ import annotations

from ..application import Uniformity
from ..application.drippers import DripUniformity
from ..language import tr
from ..network import Kind
from . import drip, maps, page, sections
from .indicators import indicator_section
from .page import Markup
from .quantities import Units
from .steps import rate_method
from .summary import Findings


def evenness_sections(findings: Findings, units: Units, true_north: float) -> list[Markup]:
    """CU, DU and the rate map, or EU and the drippers' maps; nothing if it was not mapped."""
    found = findings.uniformity
    if isinstance(found, DripUniformity):
        return [
            page.section(tr("How evenly it drips"), page.cards(drip.drip_cards(found, units))),
            drip.dripper_maps(found, units, findings.parcels, true_north),
        ]
    return _of_sprinklers(found, findings, units, true_north) if found else []


def _of_sprinklers(
    found: Uniformity, findings: Findings, units: Units, true_north: float
) -> list[Markup]:
    network = findings.solution.network
    sprinklers = network.nodes.xy[network.nodes.kind == Kind.SPRINKLER]
    count = (
        tr("Sprinklers"),
        f"{len(sprinklers):,}",
        tr("on {0} of pipe", units.text(network.pipes.length.sum(), "length")),
    )
    return [
        page.section(
            tr("Where the water lands"),
            page.cards([*sections.uniformity_cards(found, units), count]),
            page.picture(
                maps.rate_map(found, sprinklers, units, true_north), tr("Application rate")
            ),
            rate_method(found, units),
        ),
        indicator_section(found.indicators, units),
    ]
