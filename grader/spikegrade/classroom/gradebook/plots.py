"""The gradebook's plots: their data, and their drawings once made."""

import zlib

from ...engine.compare import Overlay
from ...engine.serialization import unpack
from .store import Gradebook


def drop_unused_plots(gradebook: Gradebook) -> None:
    used = "SELECT plot FROM work_answers WHERE plot NOT NULL"
    gradebook.db.execute(f"DELETE FROM plots WHERE plot NOT IN ({used})")


def undrawn_plots(gradebook: Gradebook) -> list[str]:
    return [name for (name,) in gradebook.rows("SELECT plot FROM plots WHERE svg IS NULL")]


def overlay_of(gradebook: Gradebook, name: str) -> Overlay:
    data = gradebook.value("SELECT data FROM plots WHERE plot = ?", name)
    return Overlay(**unpack(zlib.decompress(data)))


def store_drawing(gradebook: Gradebook, name: str, svg: bytes) -> None:
    gradebook.db.execute("UPDATE plots SET svg = ? WHERE plot = ?", (zlib.compress(svg), name))


def drawing(gradebook: Gradebook, name: str) -> bytes:
    """Drawn now, if the class was graded without feedback."""
    stored = gradebook.value("SELECT svg FROM plots WHERE plot = ?", name)
    if stored is not None:
        return zlib.decompress(stored)
    from ...engine.plots import overlay_svg

    svg = overlay_svg(overlay_of(gradebook, name))
    with gradebook.db:
        store_drawing(gradebook, name, svg)
    return svg
