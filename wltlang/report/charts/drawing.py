"""Charts as SVG, by Matplotlib. Their text stays text, to be searched and edited."""

import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from io import StringIO
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup, escape

from wltlang.report.charts.chart import HISTORY, Bar, Chart, Figure, Line, Pyramid, Surface
from wltlang.report.escapes import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart in the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("-", (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)))  # for each further round of colours
_WIDEST_RESIDUAL = 3
_INK, _SOFT, _RULE = "#1b2530", "#56616d", "#e1e6ea"
_FONTS = "'Helvetica Neue', Arial, 'Liberation Sans', sans-serif"

# In points. Margins are set by hand, as Matplotlib's own fitting would treble the time.
_WIDTH, _PLOT_HEIGHT, _SIZE, _LETTER, _LEADING = 340.0, 150.0, 10.0, 5.6, 14.5

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "wltlang",  # the same results make the same file
    "text.parse_math": False,
    "font.size": _SIZE,
    "text.color": _INK,
    "axes.labelcolor": _SOFT,
    "axes.edgecolor": _SOFT,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "grid.color": _RULE,
    "grid.linewidth": 0.6,
    "xtick.color": _SOFT,
    "ytick.color": _SOFT,
    "ytick.major.size": 0,
    "ytick.minor.size": 0,
}


def drawn(figure: Figure) -> list[str]:
    """An SVG document for each chart."""
    with _style():
        return [_svg(_axes(chart, figure)) for chart in figure.charts]


def _axes(chart: Chart, figure: Figure) -> "Axes":
    if chart.pyramid:
        return _pyramid(chart.title, chart.pyramid, figure)
    if chart.surface:
        return _heat_map(chart.title, chart.surface, figure)
    return _bars(chart, figure) if chart.bars else _lines(chart, figure)


def inline(svg: str, prefix: str, label: str) -> Markup:
    """To stand in a page beside others, whose ids must differ from its own."""

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", tag.group())

    body = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    body = re.sub(r"<[^>]*>", renamed, re.sub(r'<g id="[^"]*">', "<g>", body))
    return Markup(f'<svg role="img" aria-label="{escape(plain(label))}"{body[4:]}')


@contextmanager
def _style() -> Iterator[None]:
    """A user's own Matplotlib settings change nothing: `text.usetex` would run labels as TeX."""
    import matplotlib

    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def _svg(axes: "Axes") -> str:
    file, canvas = StringIO(), axes.get_figure(root=True)
    assert canvas is not None
    nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    canvas.savefig(file, format="svg", metadata=nothing)
    text = re.sub(r"<!DOCTYPE[^>]*>\n", "", file.getvalue(), count=1)
    return re.sub(r"<text [^>]*>", lambda t: re.sub("'DejaVu Sans'[^;\"]*", _FONTS, t[0]), text)


def _frame(title: str, left: float, height: float, below: float, right: float = 16) -> "Axes":
    from matplotlib.figure import Figure as Canvas

    total = height + below + 22
    canvas = Canvas(figsize=(_WIDTH / 72, total / 72))
    if title:
        canvas.text(0.005, 1 - 12 / total, _cut(title, 48), weight="bold", size=_SIZE + 1)
    box = (left / _WIDTH, below / total, (_WIDTH - left - right) / _WIDTH, height / total)
    return canvas.add_axes(box)


def _cut(text: str, most: int) -> str:
    return plain(text if len(text) <= most else f"{text[: most - 1]}…")


def _scale(low: float, high: float, figure: Figure) -> tuple[list[float], list[str], str]:
    """Round values that span the data, their labels, and the unit that those are in."""
    from matplotlib.ticker import MaxNLocator

    if figure.logarithmic:
        powers = range(int(np.floor(np.log10(low))), int(np.floor(np.log10(high))) + 2)
        ticks = [10.0**power for power in powers]
        return ticks, [f"{t:g}" if t != 1e-5 else "0.00001" for t in ticks], ""
    if high - low <= 1e-9 * abs(high):
        margin = abs(high) / 10 or 1.0
        low, high = low - margin * (low != 0), high + margin
    found = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    factor, unit = (100.0 if figure.percent else 1.0), ""
    for size, word in ((1e6, "millions"), (1e9, "billions"), (1e12, "trillions")):
        if max(abs(low), abs(high)) >= 2 * size and not figure.percent:
            factor, unit = 1 / size, f" ({word})"
    step = np.format_float_positional((found[1] - found[0]) * factor, 3, fractional=False, trim="-")
    places, suffix = len(step.partition(".")[2]), "%" * figure.percent
    labels = [f"{tick * factor:z,.{places}f}{suffix}".replace("-", "−") for tick in found]
    if max(map(len, labels)) > 12:
        labels, unit = [f"{tick:z.4g}" for tick in found], ""
    return [float(tick) for tick in found], labels, unit


def _lines(chart: Chart, figure: Figure) -> "Axes":
    from matplotlib.ticker import MaxNLocator, NullLocator

    lines = [line for one in figure.charts for line in one.lines]
    values = np.concatenate([y for line in lines for y in (line.y, *sum(line.bands, ()))])
    values = values[np.isfinite(values) & ((values > 0) | (not figure.logarithmic))]
    values = np.append(values, [0.0] * figure.from_zero) if len(values) else np.ones(1)
    ticks, labels, unit = _scale(values.min(), values.max(), figure)
    named = [line for line in chart.lines if line.label]
    entries = [_cut(line.label, 50) for line in named]
    longest = max(map(len, entries), default=0)
    across = max(1, min(len(entries), int(_WIDTH // (longest * _LETTER + 28))))
    depth = math.ceil(len(entries) / across)
    across = math.ceil(len(entries) / max(depth, 1))
    up = textwrap.wrap(_cut(figure.up, 60) + unit, 28)
    left = 10 + 12 * len(up) + _LETTER * max(map(len, labels))
    axes = _frame(chart.title, left, _PLOT_HEIGHT, 38 + _LEADING * depth)
    if chart.is_stacked:
        handles = _stack(axes, chart.lines)
    else:
        handles = [_plot(axes, line) for line in chart.lines]
    if figure.logarithmic:
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_minor_locator(NullLocator())
    axes.set_yticks(ticks, labels)
    axes.set_ylim(ticks[0], ticks[-1])
    axes.grid(axis="y")
    axes.margins(x=0.02)
    points = np.unique(np.concatenate([line.x for line in lines]))
    if figure.ticks:
        count, step = len(figure.ticks), 1 + (len(figure.ticks) - 1) // 10
        most = 50 * step // count - 1
        axes.set_xticks(range(0, count, step), [_cut(t, most) for t in figure.ticks[::step]])
        axes.set_xlim(-0.5, count - 0.5)
    elif len(points) <= 8:
        axes.set_xticks(points, [f"{x:g}" for x in points])
    else:
        is_whole = bool((points == points.round()).all())
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=is_whole))
        axes.xaxis.set_major_formatter("{x:g}")
    if figure.divide is not None:
        axes.axvline(figure.divide, color=_SOFT, linewidth=0.6, linestyle=(0, (2, 2)))
    axes.set_xlabel(_cut(figure.across, 50))
    axes.set_ylabel("\n".join(up), labelpad=0, va="top")
    box = axes.get_position()
    axes.yaxis.set_label_coords(0.005, (box.y0 + box.y1) / 2, axes.figure.transFigure)
    shown = [h for h, line in zip(handles, chart.lines, strict=True) if line.label]
    _legend(axes, shown, entries, across)
    return axes


def _legend(axes: "Axes", handles: Sequence[Any], entries: Sequence[str], across: int) -> None:
    if not entries:
        return
    # A label that opens with an underscore would be taken as one to leave out.
    legend = axes.figure.legend(
        handles,
        ["x"] * len(handles),
        loc="lower left",
        ncols=across,
        frameon=False,
        borderaxespad=0,
        columnspacing=0.8,
        handletextpad=0.5,
        labelspacing=0.4,
    )
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set_text(entry)


def _plot(axes: "Axes", line: Line) -> Any:
    colour = _INK if line.colour == HISTORY else COLOURS[line.colour % len(COLOURS)]
    dashes = _DASHES[max(line.colour, 0) // len(COLOURS) % len(_DASHES)]
    for low, high in line.bands:
        axes.fill_between(line.x, low, high, color=colour, alpha=0.16, linewidth=0)
    return axes.plot(
        line.x,
        line.y,
        color=colour,
        linestyle=(0, (3.5, 1.8)) if line.dashed else dashes,
        linewidth=1.2 if line.colour == HISTORY else 1.6,
        marker="o" if len(line.x) <= 8 else "",
        markersize=3,
        zorder=3 - min(line.colour, 1),  # history and the base stay in sight
        clip_on=False,
    )[0]


def _stack(axes: "Axes", lines: Sequence[Line]) -> list[Any]:
    floors = [np.zeros_like(lines[0].y), *(line.y for line in lines[:-1])]
    return [
        axes.fill_between(
            line.x,
            floor,
            line.y,
            facecolor=COLOURS[line.colour % len(COLOURS)],
            alpha=0.85 if line.colour < len(COLOURS) else 0.4,
            edgecolor="white",
            linewidth=0.5,
        )
        for line, floor in zip(lines, floors, strict=True)
    ]


def _heat_map(title: str, surface: Surface, figure: Figure) -> "Axes":
    """As one picture: thousands of cells drawn one by one would take a megabyte."""
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    axes = _frame(title, 42, 190, 38, 58)
    image = axes.imshow(
        surface.values,
        colormaps["RdBu_r"].with_extremes(bad="#c8cdd2"),
        aspect="auto",
        interpolation="none",
        vmin=-_WIDEST_RESIDUAL,
        vmax=_WIDEST_RESIDUAL,
        origin="lower",
        extent=(surface.across[0], surface.across[-1], surface.up[0], surface.up[-1]),
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        axis.set_major_formatter("{x:g}")
    axes.set(xlabel=figure.across, ylabel=figure.up)
    key = axes.figure.colorbar(image, axes.inset_axes((1.04, 0, 0.035, 1)), extend="both")
    key.set_label("Standard deviations")
    return axes


def _bars(chart: Chart, figure: Figure) -> "Axes":
    every = [bar for one in figure.charts for bar in one.bars]
    ends = [0.0, *(x for bar in every for x in (bar.start, bar.end))]
    ticks, labels, unit = _scale(min(ends), max(ends), figure)
    names = [textwrap.wrap(_cut(bar.label, 44), 22) for bar in chart.bars]
    left = 10 + _LETTER * min(22, max(len(bar.label) for bar in every))
    right = 10 + _LETTER * min(20, max(len(bar.text) for bar in every))
    axes = _frame(chart.title, left, 25.0 * len(chart.bars), 36, right)
    _draw_bars(axes, chart.bars, figure.is_waterfall)
    axes.set_yticks(range(len(names)), ["\n".join(lines) for lines in names], color=_INK)
    axes.set_ylim(len(names) - 0.5, -0.5)
    is_crowded = sum(len(label) + 2 for label in labels) * _LETTER > _WIDTH - left - right
    zero = int(np.argmin(np.abs(ticks)))
    axes.set_xticks(
        ticks, [x * (not is_crowded or (i - zero) % 2 == 0) for i, x in enumerate(labels)]
    )
    axes.set_xlim(ticks[0], ticks[-1])
    axes.grid(axis="x")
    axes.axvline(0, color=_SOFT, linewidth=0.6, clip_on=False)
    axes.set_xlabel(_cut(figure.across, 44) + unit)
    return axes


def _draw_bars(axes: "Axes", bars: Sequence[Bar], is_waterfall: bool) -> None:
    for row, bar in enumerate(bars):
        colour = _SOFT if bar.is_total else COLOURS[is_waterfall and bar.end < bar.start]
        axes.barh(row, bar.end - bar.start, 0.62, left=bar.start, color=colour)
        if is_waterfall and not bar.is_total:
            axes.plot([bar.end] * 2, [row, row + 1], color=_SOFT, linewidth=0.6)
        axes.annotate(
            bar.text.replace("-", "−"),
            (max(bar.start, bar.end), row),
            (4, 0),
            textcoords="offset points",
            va="center",
            annotation_clip=False,
        )


def _pyramid(title: str, pyramid: Pyramid, figure: Figure) -> "Axes":
    lines = [line for chart in figure.charts if chart.pyramid for line in chart.pyramid.counts]
    widest = max(np.max(y) for line in lines for y in (line.y, *sum(line.bands, ())))
    ticks, labels, unit = _scale(0.0, widest, figure)
    (first, *others), edges, workers = pyramid.counts, pyramid.edges, pyramid.labour_force
    entries = [first.label if others else "everyone", *["labour force"] * bool(workers)]
    entries = [_cut(x, 50) for x in (*entries, *(line.label for line in others))]
    entries = entries if len(entries) > 1 else []
    across = 2 if max(map(len, entries), default=0) <= 24 else 1
    axes = _frame(title, 42, 190, 38 + _LEADING * math.ceil(len(entries) / across), 24)

    def sides(figures: Any) -> Any:
        return np.reshape(figures, (2, -1)) * [[-1], [1]]

    def steps(line: Line, **style: Any) -> Any:
        style |= {"orientation": "horizontal", "color": COLOURS[line.colour % len(COLOURS)]}
        men, _ = (axes.stairs(side, edges, **style) for side in sides(line.y))
        return men

    handles = [steps(first, fill=True, alpha=0.35, linewidth=0)]
    if workers:
        handles.append(steps(replace(workers, colour=first.colour), fill=True, linewidth=0))
    handles += [steps(line, baseline=None, linewidth=1.1) for line in others]
    for low, high in first.bands:
        middles = np.tile((edges[:-1] + edges[1:]) / 2, 2)
        axes.hlines(middles, sides(low).ravel(), sides(high).ravel(), _INK, linewidth=0.5)
    is_crowded = (2 * len(ticks) - 1) * (max(map(len, labels)) + 1) * _LETTER > _WIDTH - 66
    labels = [label * (not is_crowded or i % 2 == 0) for i, label in enumerate(labels)]
    axes.set_xticks([*(-tick for tick in ticks[:0:-1]), *ticks], [*labels[:0:-1], *labels])
    axes.set(xlim=(-ticks[-1], ticks[-1]), ylim=(edges[0], edges[-1]))
    axes.set(xlabel=figure.across + unit, ylabel=figure.up)
    axes.grid(axis="x")
    axes.axvline(0, color="white", linewidth=0.8)
    for x, align, name in ((0.01, "left", "Men"), (0.99, "right", "Women")):
        axes.text(x, 0.99, name, ha=align, va="top", color=_SOFT, transform=axes.transAxes)
    _legend(axes, handles[: len(entries)], entries, across)
    return axes
