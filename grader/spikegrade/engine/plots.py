"""Drawing a student's result over the expected one. It needs numpy and matplotlib alone."""

import io

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .compare import Overlay

EXPECTED, YOURS = "#8fb4d9", "#c2410c"


def overlay_figure(overlay: Overlay) -> Figure:
    figure = Figure(figsize=(7.2, 2.8))
    if overlay.want.ndim == 2:
        return _images(figure, overlay)
    axes = figure.add_axes((0.1, 0.17, 0.88, 0.71))
    marker = "o" if len(overlay.want) <= 40 else None
    series = ((overlay.want, "expected", EXPECTED, 3.5), (overlay.got, "yours", YOURS, 1.2))
    for values, label, colour, width in series:
        x = overlay.x if len(overlay.x) else np.arange(len(values)) * overlay.step
        y = np.where(np.isfinite(values), np.clip(values, -1e30, 1e30), np.nan)
        axes.plot(x, y, label=label, color=colour, lw=width, marker=marker, ms=2 * width + 1)
    _frame(axes, overlay)
    rows = ((overlay.want_spikes, EXPECTED, 0.97), (overlay.got_spikes, YOURS, 0.91))
    for spikes, colour, height in rows:
        times = np.clip(spikes[:: len(spikes) // 500 + 1], -1e30, 1e30)
        transform = axes.get_xaxis_transform()
        axes.plot(times, 0 * times + height, "|", color=colour, mew=2, ms=7, transform=transform)
    axes.set(xlabel=overlay.x_label, ylabel=overlay.y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return figure


def _images(figure: Figure, overlay: Overlay) -> Figure:
    """Each on its own colour scale, so that a wrong gain does not hide the shape."""
    panels = figure.subplots(2, gridspec_kw={"hspace": 0.45, "left": 0.03, "right": 0.97})
    images = {"expected": overlay.want, "yours": overlay.got}
    for axes, (label, image) in zip(panels, images.items(), strict=True):
        peak = float(np.abs(np.nan_to_num(image)).max()) or 1.0
        axes.imshow(image, cmap="RdBu_r", vmin=-peak, vmax=peak, aspect="auto")
        axes.set(xticks=[], yticks=[])
        axes.set_title(f"{label} (peak {peak:.3g})", loc="left", fontsize=10)
    panels[-1].set_xlabel(overlay.x_label)
    return figure


def _frame(axes: Axes, overlay: Overlay) -> None:
    """Keep the expected result legible when the student's runs away, and leave room for spikes."""
    want = overlay.want[np.isfinite(overlay.want)].astype(float)
    if not want.size:
        axes.set_yticks([])
        return
    low, high = axes.get_ylim()
    reach = 4 * (np.ptp(want) or np.abs(want).max() or 1)
    got = overlay.got[np.isfinite(overlay.got)]
    if np.any((got > want.min() - reach) & (got < want.max() + reach)):
        low, high = max(low, want.min() - reach), min(high, want.max() + reach)
    if len(overlay.want_spikes) or len(overlay.got_spikes):
        high += 0.15 * (high - low)
        axes.set_xlim(axes.get_xlim())
    axes.set_ylim(low, high)


def to_svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "spikegrade"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def overlay_svg(overlay: Overlay) -> bytes:
    return to_svg(overlay_figure(overlay))
