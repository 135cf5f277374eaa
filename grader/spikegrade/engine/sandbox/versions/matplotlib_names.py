"""matplotlib's names, styles, settings and keywords, so that a plot does not stop an answer."""

import sys
from typing import Any

from .patching import (
    Function,
    accept,
    accept_positions,
    adapt,
    adapt_lacking,
    add_methods,
    add_names,
    by_name,
    parameters,
    release,
    when_imported,
)

# None of these has a successor that affects anything but the look of a figure.
_SETTINGS = frozenset(
    """
    animation.avconv_args animation.avconv_path animation.html_args keymap.all_axes
    mathtext.fallback_to_cm savefig.frameon savefig.jpeg_quality text.latex.preview
    text.latex.unicode verbose.level figure.hooks axes3d.automargin axes3d.mouserotationstyle
    axes3d.xaxis.panecolor axes3d.yaxis.panecolor axes3d.zaxis.panecolor image.interpolation_stage
    xtick.minor.ndivs ytick.minor.ndivs boxplot.vertical hatch.color
    """.split()
)
# These took more of their arguments by position.
_PLOTS = """
    acorr angle_spectrum boxplot cohere csd errorbar eventplot hexbin hist hist2d hlines imshow
    magnitude_spectrum phase_spectrum pie psd scatter specgram spy streamplot violinplot vlines
    xcorr
""".split()


def restore() -> None:
    when_imported("matplotlib", _top_level)
    when_imported("matplotlib.cm", _colormaps)
    when_imported("matplotlib.style", _styles)
    when_imported("matplotlib.figure", _figure)
    when_imported("matplotlib.pyplot", _pyplot)
    when_imported("mpl_toolkits.mplot3d.axes3d", _three_dimensions)
    for name in ("matplotlib.pylab", "pylab"):
        when_imported(name, _pylab)


def _top_level(matplotlib: Any) -> None:
    def set_setting(store: Function, settings: Any, key: str, value: Any) -> None:
        if key in settings.validate or key not in _SETTINGS:
            store(settings, key, value)

    adapt(matplotlib.RcParams, "__setitem__", set_setting)


def get_cmap(name: Any = None, lut: int | None = None) -> Any:
    matplotlib = sys.modules["matplotlib"]
    name = matplotlib.rcParams["image.cmap"] if name is None else name
    if not isinstance(name, str):
        return name
    if name not in matplotlib.colormaps:
        raise ValueError(f"{name!r} is not the name of a colormap")
    return matplotlib.colormaps[name] if lut is None else matplotlib.colormaps[name].resampled(lut)


def register_cmap(name: Any = None, cmap: Any = None, *, override_builtin: bool = False) -> None:
    sys.modules["matplotlib"].colormaps.register(cmap, name=name, force=True)


def unregister_cmap(name: str) -> None:
    sys.modules["matplotlib"].colormaps.unregister(name)


def _colormaps(cm: Any) -> None:
    add_names(cm, by_name(get_cmap, register_cmap, unregister_cmap))


def _styles(style: Any) -> None:
    def present(name: Any) -> Any:
        if isinstance(name, list | tuple):
            return [present(one) for one in name]
        if not isinstance(name, str) or name in style.library:
            return name
        if (renamed := name.replace("seaborn", "seaborn-v0_8", 1)) in style.library:
            return renamed
        return {} if name in ("petroff6", "petroff8", "petroff10") else name

    def with_present_name(use: Function, /, style: Any, *arguments: Any, **keywords: Any) -> Any:
        return use(present(style), *arguments, **keywords)

    adapt(style, "use context", with_present_name)


def _figure(figure: Any) -> None:
    modules = sys.modules
    axes, legend = modules["matplotlib.axes"].Axes, modules["matplotlib.legend"].Legend
    _plotting_keywords(axes)
    adapt(figure.FigureBase, "gca", _gca)
    adapt(axes, "set_xscale set_yscale loglog semilogx semilogy", _scale)
    add_methods(axes, plot_date=_plot_date)
    for name in ("set_xlim", "set_ylim"):
        accept_positions(axes, name)
    add_methods(
        legend,
        legendHandles=_attribute("legend_handles"),
        legend_handles=_attribute("legendHandles"),
    )
    axis = modules["matplotlib.axis"]
    add_methods(axis.Tick, label=property(lambda tick: tick.label1))
    accept(axis.Axis, "grid", b="visible")
    accept(axis.Axis, "set_ticklabels", ticklabels="labels")
    colorbar = modules["matplotlib.colorbar"].Colorbar
    accept(colorbar, "set_ticks set_ticklabels", "update_ticks")
    add_methods(colorbar, draw_all=lambda bar: bar.update_normal(bar.mappable))
    adapt(figure.FigureBase, "colorbar", _colorbar)
    canvas = modules["matplotlib.backend_bases"].FigureCanvasBase
    add_methods(canvas, set_window_title=_set_window_title, tostring_rgb=_tostring_rgb)
    if release(modules["matplotlib"]) >= (3, 8):
        contours = modules["matplotlib.contour"].ContourSet
        add_methods(contours, collections=property(_collections))
        siblings = modules["matplotlib.cbook"].GrouperView
        add_methods(siblings, join=lambda view, *items: view._grouper.join(*items))
    else:
        add_methods(
            legend, set_loc=lambda legend, loc=None: legend._set_loc(legend.codes.get(loc, loc))
        )
    accept(modules["matplotlib.ticker"].LogLocator, "__init__", "numdecs")


def _attribute(name: str) -> Any:
    class Alias:
        """Gives way to an instance's own attribute, unlike a property."""

        def __get__(self, instance: Any, _: Any = None) -> Any:
            return self if instance is None else getattr(instance, name)

    return Alias()


def _plotting_keywords(owner: Any) -> None:
    for name in _PLOTS:
        accept_positions(owner, name)
    adapt(owner, "stem", _stem)
    accept(owner, "stem", "use_line_collection")
    accept(owner, "grid", b="visible")
    accept(owner, "hist", normed="density")
    accept(owner, "annotate", s="text")
    accept(owner, "boxplot", labels="tick_labels", tick_labels="labels")
    accept(owner, "boxplot", "label")
    adapt_lacking(owner, "boxplot violinplot", "orientation", _upright)


def _stem(stem: Function, /, *arguments: Any, **keywords: Any) -> Any:
    start = next((at for at, value in enumerate(arguments) if isinstance(value, str)), None)
    if start is not None and len(arguments) - start > 1:
        keywords |= zip(("linefmt", "markerfmt", "basefmt"), arguments[start:], strict=False)
        arguments = arguments[:start]
    return stem(*arguments, **keywords)


def _upright(plot: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if "orientation" in keywords:
        keywords["vert"] = keywords.pop("orientation") == "vertical"
    return plot(*arguments, **keywords)


def _scale(set_scale: Function, /, *arguments: Any, **keywords: Any) -> Any:
    for name in ("base", "subs", "nonpos", "linthresh", "linscale"):
        for old in {name + "x", name + "y"} & keywords.keys():
            keywords[name.replace("nonpos", "nonpositive")] = keywords.pop(old)
    return set_scale(*arguments, **keywords)


def _gca(gca: Function, figure: Any, **keywords: Any) -> Any:
    wanted = "polar" if keywords.get("polar") else keywords.get("projection")
    if not keywords or (figure.axes and wanted in (None, gca(figure).name)):
        return gca(figure)
    return figure.add_subplot(**keywords)


def _colorbar(
    colorbar: Function,
    figure: Any,
    mappable: Any,
    cax: Any = None,
    ax: Any = None,
    *rest: Any,
    **keywords: Any,
) -> Any:
    if cax is None and ax is None and getattr(mappable, "axes", None) is None:
        ax = figure.gca()
    return colorbar(figure, mappable, cax, ax, *rest, **keywords)


def _plot_date(
    axes: Any,
    x: Any,
    y: Any,
    fmt: str = "o",
    tz: Any = None,
    xdate: bool = True,
    ydate: bool = False,
    **keywords: Any,
) -> Any:
    for axis, is_date in ((axes.xaxis, xdate), (axes.yaxis, ydate)):
        if is_date:
            axis.axis_date(tz)
    return axes.plot(x, y, fmt, **keywords)


def _set_window_title(canvas: Any, title: str) -> None:
    if canvas.manager is not None:
        canvas.manager.set_window_title(title)


def _tostring_rgb(canvas: Any) -> bytes:
    pixels = bytearray(canvas.buffer_rgba())
    del pixels[3::4]
    return bytes(pixels)


def _collections(contours: Any) -> list[Any]:
    """One for each level, with a path for each of its pieces: how nullclines are read off."""
    path = sys.modules["matplotlib.path"].Path
    collection = sys.modules["matplotlib.collections"].PathCollection
    return [
        collection([path(*piece) for piece in zip(lines, kinds, strict=True) if len(piece[0])])
        for lines, kinds in zip(contours.allsegs, contours.allkinds, strict=True)
    ]


def _three_dimensions(module: Any) -> None:
    add_methods(
        module.Axes3D,
        w_xaxis=property(lambda axes: axes.xaxis),
        w_yaxis=property(lambda axes: axes.yaxis),
        w_zaxis=property(lambda axes: axes.zaxis),
    )
    if "auto_add_to_figure" not in parameters(module.Axes3D.__init__):
        adapt(module.Axes3D, "__init__", _new_axes)


def _new_axes(initialise: Function, /, *arguments: Any, **keywords: Any) -> None:
    keywords.pop("auto_add_to_figure", None)
    initialise(*arguments, **keywords)


def _pyplot(pyplot: Any) -> None:
    def gca(current: Function, /, **keywords: Any) -> Any:
        return pyplot.gcf().gca(**keywords) if keywords else current()

    def plot_date(*arguments: Any, **keywords: Any) -> Any:
        return pyplot.gca().plot_date(*arguments, **keywords)

    _plotting_keywords(pyplot)
    adapt(pyplot, "gca", gca)
    add_names(pyplot, by_name(register_cmap, plot_date))


def _pylab(pylab: Any) -> None:
    """It may have copied pyplot's functions before they were adapted."""
    pyplot = sys.modules["matplotlib.pyplot"]
    for name in (*_PLOTS, *"stem grid annotate gca register_cmap plot_date".split()):
        setattr(pylab, name, getattr(pyplot, name))
