"""Small .inp files, and EPANET 2.3.5's pressures [m] in them at junctions A and B."""

from pathlib import Path

FOLDER = Path(__file__).parent / "inp"
PRESSURES = {
    "closed-placeholder": (44.51, 38.38),
    "control-clocktime": (43.94, 37.44),
    "control-over-pattern": (23.33, 19.29),
    "control-zero": (43.94, 37.44),
    "emitter-kpa": (45.89, 41.62),
    "option-headerror": (47.15, 44.11),
    "option-units-si": (47.25, 44.49),
    "padded-after-end": (47.15, 44.11),
    "power-pump": (46.10, 42.75),
    "status-range": (43.94, 37.44),
    "tank-at-minimum": (43.94, 37.44),
    "valve-fcv": (47.53, 42.98),
    "valve-psv": (48.00, 41.26),
}
