"""The overlap, against published endless-grid values and the water in each profile."""

import numpy as np
import pytest
from scipy.integrate import quad
from shapely.geometry import box

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.application import RateOptions, map_uniformity
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.network import Kind, Nodes
from irrigation_designer.engine.network.equip import equip_emitters
from support.networks import AGROS

CATALOG = load_catalog()
AROUND = [box(-20, -20, 20, 20)]


def overlapped(xy, pressure, parcels, columns=None, catalog=CATALOG, true_north=0.0, **options):
    columns = {"kind": Kind.SPRINKLER, "model": AGROS, **(columns or {})}
    nodes = equip_emitters(Nodes.create(len(xy), xy=np.array(xy, float), **columns), catalog)
    return map_uniformity(
        nodes, np.zeros(len(xy)) + pressure, catalog, parcels, RateOptions(**options), true_north
    )


def landed(uniformity):
    return np.nansum(uniformity.rate.values) * uniformity.rate.cell_size**2 / 1000


def in_profile(test):
    """[m³/h], by quadrature."""
    profile = CATALOG.sprinklers[AGROS].profile

    def ring(radius):
        return 2 * np.pi * radius * np.interp(radius, profile.distances, profile.rates[test])

    return 3600 * quad(ring, 0, 14.4, points=profile.distances[1:-1], limit=200)[0]


@pytest.mark.parametrize(
    ("head", "along", "between", "stagger", "mean", "cu", "du"),
    [
        (30, 15, 20, 0, 4.269, 84.30, 73.61),
        (35, 12, 12, 0, 9.419, 89.06, 85.34),
        (35, 18, 18, 0, 4.186, 84.22, 77.94),
        (15, 12, 12, 0, 6.724, 82.03, 67.44),
        (35, 15, 13, 0.5, 6.956, 90.36, 83.39),
    ],
)
def test_endless_grid(head, along, between, stagger, mean, cu, du):
    xy = [
        ((i + stagger * (j % 2)) * along, j * between) for i in range(-3, 4) for j in range(-3, 5)
    ]
    result = overlapped(xy, head, [box(0, 0, along, 2 * between)], cell_size=0.1)
    assert result.mean_rate == pytest.approx(mean, abs=0.002)
    assert (result.cu, result.du) == pytest.approx((cu, du), abs=0.02)


def test_the_built_in_agros_has_the_published_fit_and_volumes():
    model = CATALOG.sprinklers[AGROS]
    assert (model.coefficient * 3600, model.exponent) == pytest.approx((0.264022, 0.483884), 1e-5)
    shares = [in_profile(n) / flow for n, flow in enumerate((0.99, 1.23, 1.47, 1.68, 1.84))]
    assert shares == pytest.approx([0.978, 0.980, 0.923, 1.024, 0.998], abs=0.001)


@pytest.mark.parametrize("cell_size", [0.25, 1.0, 2.0, 5.0])
@pytest.mark.parametrize("arc", [(np.nan, np.nan), (350, 80), (17, 250)])
def test_water_is_conserved_between_profile_and_raster(cell_size, arc):
    columns = {"arc_from": arc[0], "arc_to": arc[1], "flow_scale": 0.75}
    result = overlapped([(0.3, -0.4)], 40, AROUND, columns, cell_size=cell_size)
    assert landed(result) == pytest.approx(0.75 * (in_profile(2) + in_profile(3)) / 2, rel=1e-3)
    assert result.overspray < 0.01


def test_scaled_profiles_hold_the_discharge():
    result = overlapped([(0, 0)], 35, AROUND, scale_profiles=True)
    assert landed(result) == pytest.approx(0.264022 * 35**0.483884, rel=1e-4)


def test_an_arc_runs_clockwise_from_true_north_and_concentrates_its_water():
    columns = {"arc_from": 30, "arc_to": 120}
    grid = overlapped([(0, 0)], 35, AROUND, columns, cell_size=0.2, true_north=-30).rate
    east, north = np.meshgrid(grid.x, grid.y)
    assert grid.values[(east < -0.2) | (north < -0.2)].max() == 0
    ring = (np.abs(np.hypot(east, north) - 6) < 0.1) & (east > 1) & (north > 1)
    assert grid.values[ring].mean() == pytest.approx(4 * 3.12, rel=0.01)


def test_mixed_models_and_pressures_add_up():
    cone = {"pressures_m": [20], "distances_m": [0, 6], "rates_mmh": [[10, 0]]}
    entry = {"name": "Cone", "k": 0.1, "x": 0.5, "nominal_m": 20, "profile": cone}
    catalog = CATALOG.overlaid({"sprinklers": [entry]}, "test")
    columns = {"model": [AGROS, "Cone", AGROS]}
    result = overlapped([(0, 0), (3, 3), (5, 0)], [15, 20, -1], AROUND, columns, catalog)
    assert landed(result) == pytest.approx(in_profile(0) + np.pi * 36 * 0.01 / 3, rel=1e-3)


def test_half_the_water_of_a_sprinkler_on_the_boundary_is_overspray():
    result = overlapped([(0, 0)], 35, [box(0, -20, 20, 20)])
    assert result.overspray == pytest.approx(50, abs=0.01)


def test_a_pressure_outside_the_tests_is_warned_of():
    result = overlapped([(0, 0)], 60, AROUND)
    assert "outside the profile's 15 to 55 m" in result.notes[0]
    assert landed(result) == pytest.approx(in_profile(4) * (60 / 55) ** 0.483884, rel=1e-3)


def test_a_raster_over_the_limit_is_refused():
    with pytest.raises(IrrigationError, match="200,000,000.*CELL_SIZE"):
        overlapped([(0, 0)], 35, AROUND, cell_size=0.001)
