"""Four jobs as clients bring them."""

import numpy as np
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.layout import Site
from irrigation_designer.engine.workflow.drip import design_drip
from irrigation_designer.engine.workflow.settings import Settings
from support.data import hoal_site
from support.networks import ground

TAPE = "Streamline X 16080 (1.6 L/h)"


def drip_system(site, **options):
    settings = Settings.of({"friction": "darcy-weisbach", "scope": "system", **options})
    site = site if isinstance(site, Site) else Site.of(*site)
    return design_drip(site, settings, load_catalog(), None)


def hillside(**options):
    site = hoal_site(76, lowest=True)
    need = {"max_flow": 30, "daily_need": 6, "hours_available": 18}
    return engine.design(*site, scope="system", **need, **options)


def orchard(**options):
    rows = {"lateral_spacing": 5, "row_azimuth": 171, "headland": 6}
    return drip_system(hoal_site(38, lowest=True), **rows, max_flow=15, daily_need=4, **options)


def vegetables(**options):
    site = ground(lambda x, y: 100 - 0.018 * x), box(0, 0, 200, 100), (0, 0)
    return drip_system(site, dripper=TAPE, spacing=0.3, lateral_spacing=1.5, max_flow=20, **options)


def gravity(**options):
    """The tank's water stands 50 m above the field's upper edge, 400 m from it."""
    terrain = ground(lambda x, y: np.interp(y, (0, 100, 500), (98, 100, 149)))
    return engine.design(
        terrain, box(0, 0, 200, 100), (100, 500), scope="system", source_head=1, **options
    )


JOBS = (hillside, orchard, vegetables, gravity)
