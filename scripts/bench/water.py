"""The overlap beside a plain loop, and the wind model beside a field test."""

from __future__ import annotations

import numpy as np
from shapely.geometry import box

from irrigation_designer.engine.application import Grid, RateOptions, Weather, map_uniformity
from irrigation_designer.engine.application.calibration import calibrate
from irrigation_designer.engine.application.cans import Cans
from irrigation_designer.engine.application.overlap import overlap as overlap_sprays
from irrigation_designer.engine.application.uniformity import sprays_of
from irrigation_designer.engine.catalog import DEFAULT_SPRINKLER, load_catalog
from irrigation_designer.engine.network import Kind, Nodes
from irrigation_designer.engine.network.equip import equip_emitters
from irrigation_designer.engine.workflow.radial import radial_catalog
from support.data import DATA

from . import timed


def overlap() -> None:
    """693 sprinklers on 10 ha at 1 m, each at its own pressure."""
    catalog, field = load_catalog(), box(0, 0, 250, 400)
    xy = np.stack(np.meshgrid(np.arange(5.2, 250, 12), np.arange(7.7, 400, 12)), axis=-1).reshape(
        -1, 2
    )
    nodes = equip_emitters(
        Nodes.create(len(xy), xy=xy, kind=Kind.SPRINKLER, model=DEFAULT_SPRINKLER), catalog
    )
    pressure, profile = (
        np.random.default_rng(0).uniform(30, 40, len(xy)),
        catalog.sprinklers[DEFAULT_SPRINKLER].profile,
    )

    def ours() -> np.ndarray:
        grid = Grid.covering(field.bounds, 1.0)
        overlap_sprays(grid, sprays_of(nodes, np.arange(len(xy)), pressure, catalog, False, 0.0))
        return grid.values

    def plain() -> np.ndarray:
        grid = Grid.covering(field.bounds, 1.0)
        east, north = grid.x, grid.y
        for (x, y), own in zip(xy, pressure):
            rows, columns = (
                slice(max(int(385 - y), 0), int(416 - y)),
                slice(max(int(x - 15), 0), int(x + 16)),
            )
            distance = np.hypot(east[columns] - x, north[rows, None] - y)
            grid.values[rows, columns] += np.interp(
                distance, profile.distances, profile.at(own), right=0
            )
        return grid.values

    (fast, first), (slow, second) = timed(ours, 7), timed(plain, 7)
    print(
        f"calm: {fast * 1000:.1f} ms; a plain loop {slow * 1000:.1f} ms; {slow / fast:.1f} times "
        f"as fast; they differ by {np.abs(first - second).sum() / second.sum():.2%}"
    )
    seconds, _ = timed(
        lambda: map_uniformity(nodes, pressure, catalog, [field], RateOptions(weather=Weather(5.0)))
    )
    print(f"in a wind of 5 m/s, indicators included: {seconds:.2f} s")


def field_test() -> None:
    """The Senninger N44, with the recorded wind direction and with that of the water's centre."""
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    calm, windy = (
        np.loadtxt(DATA / f"drops/n44_{name}.csv", delimiter=",", skiprows=1)
        for name in ("calm_radial", "wind")
    )
    document = radial_catalog(Cans(calm * (1, 0), calm[:, 1], True), "N44", 14.3, None)
    document["sprinklers"][0].update(riser_m=2, angle_deg=10, velocity_coefficient=0.707)
    model = load_catalog().overlaid(document, "N44").sprinklers["N44"]
    for direction in (193.6, 221):
        fit = calibrate(
            model, 14.3, Cans(windy[:, :2], windy[:, 2]), Weather(2.84, direction, 2, 28.2, 49, 0.4)
        )
        print(
            f"wind from {direction}°: K1, K2 {fit.coefficients.round(2)} ± {fit.errors.round(2)}, "
            f"R² {fit.explained:.2f}, misfit {fit.misfit:.1f} mm (defaults "
            f"{fit.default_misfit:.1f}; mean catch {windy[:, 2].mean():.1f})"
        )
