"""Every word of the list of materials can be translated, and no price depends on that."""

import gettext
import re
import runpy

import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine import language
from irrigation_designer.engine.reader_units import worded_in
from irrigation_designer.engine.report.package import MATERIAL_FIELDS, Package
from irrigation_designer.engine.report.quantities import Units
from irrigation_designer.engine.terrain import Terrain
from irrigation_designer.engine.workflow.reporting import design_findings
from support import ROOT
from support.jobs import drip_system

SITE = Terrain.level(), box(0, 0, 60, 45), (0, 0)


class Marked(gettext.NullTranslations):
    """A language that has just the texts that are offered to translators."""

    offered = runpy.run_path(str(ROOT / "scripts" / "translations.py"))["texts"]()

    def gettext(self, message):
        return f"«{message}»" if message in self.offered else message


def sprinklers(scope):
    return engine.design(*SITE, scope=scope, search="off", max_flow=8, cell_size=3)


def drip(scope):
    return drip_system(SITE, scope=scope, spacing=1, lateral_spacing=5)


def materials(design):
    package = Package("", design_findings(design), SITE[0], Units(), lambda xy: xy)
    return [dict(zip(MATERIAL_FIELDS, row)) for row in package.material_rows()]


@pytest.mark.parametrize("scope", ["network", "system"])
@pytest.mark.parametrize("job", [sprinklers, drip])
def test_groups_units_and_fittings_are_translated(job, scope, monkeypatch):
    design = job(scope)
    english = materials(design)
    monkeypatch.setattr(language, "_current", [Marked()])
    for plain, row in zip(english, materials(design)):
        assert row["group"] == f"«{plain['group']}»"
        assert row["cost"] == pytest.approx(plain["cost"], nan_ok=True)
        for field in ("unit", "order_unit"):
            assert row[field] in (f"«{plain[field]}»", "m", None)
        if plain["group"] == "Fitting":
            assert row["item"].startswith("«") and plain["item"] in re.sub(
                "[«»]", "", row["remark"]
            )
    assert any(row["group"] == "Fitting" for row in english)


def test_a_fitting_keeps_its_catalogue_name_in_us_units():
    design = drip("network")
    with worded_in("us"):
        (closure,) = [row for row in materials(design) if row["item"].startswith("End closure")]
    assert closure["item"].endswith("drippers every 39.4 in")
    assert "drippers every 1 m'" in closure["remark"]
