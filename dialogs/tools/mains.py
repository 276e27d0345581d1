"""Tools for mains, blocks and sizes."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...processing_provider.features import plain
from ..project import equipment, store
from .network import NetworkTool

_UNPIN = "unpin"


class _PipeTool(NetworkTool):
    def pipe_at(self, point: Any) -> Any:
        pipe = self.editor().pipe_near(point, self.reach(point))
        if pipe is None:
            raise IrrigationError(tr("There is no pipe there."))
        return pipe


class MainTool(_PipeTool):
    """Bends a pipe at the clicked place. Its ends, and so all that it feeds, stay."""

    prompts = (later("Click a main or other pipe."), later("Click where it is to pass."))

    def take(self, point: Any) -> None:
        if not self.points:
            self._pipe = self.pipe_at(point)
            self.points = [point]
            return
        self.editor().bend(self._pipe, self.points[0], point, self.reach(self.points[0]))
        self.reset()

    def preview(self, point: Any) -> None:
        line = self.editor().bent(self._pipe, self.points[0], point, self.reach(self.points[0]))
        self.sketch.show(line, self.crs())


class PinTool(_PipeTool):
    """Gives a pipe a product that sizing leaves alone. A selected one takes the selection along."""

    prompts = (later("Choose a product below, and click the pipe that is to keep it."),)

    def choices(self) -> list[tuple[str, str]]:
        catalog = equipment.catalog_in_force(self.controller.state)
        series = self.controller.settings(self.controller.state.designed).get("PIPE_SERIES")
        products = sorted(catalog.pipes.values(), key=lambda each: each.series != series)
        own = [("", tr("The size that it has")), (_UNPIN, tr("Unpin"))]
        return own + [(each.name, each.name) for each in products]

    def take(self, point: Any) -> None:
        editor, pipe = self.editor(), self.pipe_at(point)
        is_selected = pipe.id() in editor.pipes.selectedFeatureIds()
        values: dict[str, Any] = {"fixed": self.choice != _UNPIN}
        if self.choice not in (None, _UNPIN):
            product = equipment.catalog_in_force(self.controller.state).pipes[self.choice]
            values.update(product=product.name, diam_mm=round(1000 * product.diameter, 3))
        pipes = editor.pipes.selectedFeatures() if is_selected else [pipe]
        editor.change_pipes(tr("Pin size"), pipes, values)


class BlockTool(NetworkTool):
    """Gives a block, with its valve and pipes, to another zone."""

    prompts = (
        later("Click the block."),
        later("Click a block of the zone that it is to join; or outside all, for a new zone."),
    )

    def take(self, point: Any) -> None:
        editor, block = self.editor(), _block_at(point)
        if not self.points:
            if block is None or plain(block["valve"]) is None:
                raise IrrigationError(tr("There is no block with a valve there."))
            self.points, self._valve = [point], block["valve"]
            self.sketch.show(block.geometry(), self.crs())
            return
        zones = editor.zones_by_valve()
        zone = max(zones.values()) + 1 if block is None else zones.get(plain(block["valve"]))
        if zone is None:
            raise IrrigationError(tr("There is no block with a valve there."))
        editor.give_block(self._valve, zone)
        self.reset()


def _block_at(point: Any) -> Any:
    layer, place = store.layer("zones"), QgsGeometry.fromPointXY(point)
    blocks = layer.getFeatures() if layer is not None else ()
    return next((each for each in blocks if each.geometry().intersects(place)), None)
