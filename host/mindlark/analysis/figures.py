"""Matplotlib figures for reports, made without pyplot, and head maps on MNE's 10-20 positions."""

import base64
import io
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mindlark.core import Floats
from mindlark.core.channels import channel_key
from mindlark.core.extras import import_extra
from mindlark.reports.pages import Html, element

PAGE_WIDTH_IN = 9.0  # 10-point labels shrink to 8 on A4 paper
_DOTS_PER_IN = 130
_SCREEN_PX_PER_IN = 104
_LONGEST_LABEL = 40
_FEWEST_TO_INTERPOLATE = 6
_MOST_NAMED = 21
_COLOURS = ("black", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))


def new_figure(height_in: float, width_in: float = PAGE_WIDTH_IN) -> Any:
    figures = import_extra("matplotlib.figure", "analysis", "Drawing a report")
    return figures.Figure(figsize=(width_in, height_in), layout="constrained")


def plain(text: str, longest: int = _LONGEST_LABEL) -> str:
    """Users' text as a plot label: one short line that Matplotlib will not read as mathematics."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(line) > longest:  # names often differ only at the end
        line = f"{line[: longest // 2]}…{line[1 - longest // 2 :]}"
    # Legends drop a label that starts with an underscore.
    return (" " * line.startswith("_") + line).replace("$", r"\$")


def embed(figure: Any, caption: str) -> Html:
    """The figure as an image inside the page, with `caption` under it."""
    png = io.BytesIO()
    with warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box; the page's own text still has it.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(png, format="png", dpi=_DOTS_PER_IN)
    image = element(
        "img",
        src=f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}",
        alt=caption,
        width=str(round(figure.get_figwidth() * _SCREEN_PX_PER_IN)),
    )
    return element(
        "figure",
        Html(image.markup.removesuffix("</img>")),
        element("figcaption", element("small", caption)),
        style="margin:1rem 0;break-inside:avoid",
    )


def line_style(position: int) -> dict[str, Any]:
    """Colours that suit colour-blind readers, each with dashes that survive a grey printer."""
    colour, dashes = _COLOURS[position % len(_COLOURS)], _DASHES[position % len(_DASHES)]
    return {"color": colour, "linestyle": dashes, "linewidth": 1.2}


def has_position(channel: str) -> bool:
    return channel_key(channel) in _positions()


def head_map(
    axes: Any,
    channels: Sequence[str],
    values: ArrayLike,
    limits: tuple[float, float],
    cmap: Any = "viridis",
    *,
    smooth: bool = True,
    names: bool = False,
) -> Any:
    """Draw one value a channel, nose up, and return what `figure.colorbar` takes.

    Channels with no position or no finite value are left out. With few channels, or with
    `smooth=False` (for categories, such as +1, 0, -1), each is a coloured disc and nothing is
    interpolated. `names` labels the electrodes, which needs a map two inches wide.
    """
    viz = import_extra("mne.viz", "analysis", "A head map")
    shown = {
        channel_key(name): (name, value)
        for name, value in zip(channels, np.asarray(values, dtype=float), strict=True)
        if has_position(name) and np.isfinite(value)
    }
    places = np.array([_positions()[key] for key in shown]).reshape(-1, 2)
    levels = np.array([value for _, value in shown.values()])
    low, high = limits if limits[0] < limits[1] else (limits[0] - 0.5, limits[0] + 0.5)
    smooth = smooth and len(shown) >= _FEWEST_TO_INTERPOLATE
    smooth = smooth and bool(np.ptp(places, axis=0).min() > 0.5)
    if smooth:
        viz.plot_topomap(
            levels,
            places,
            axes=axes,
            vlim=(low, high),
            cmap=cmap,
            sphere=(0.0, 0.0, 0.0, 1.0),
            image_interp="linear",  # cubic overshoots, and shows values that nobody measured
            contours=0,
            sensors=False,
            show=False,
        )
    else:
        _draw_outline(axes)
    disc_points = 6 if smooth else np.clip(1300 / max(len(shown), 1), 14, 70)
    discs = axes.scatter(
        *places.T,
        c=levels,
        s=disc_points,
        vmin=low,
        vmax=high,
        cmap=cmap,
        edgecolors="black",
        linewidths=0.5,
        zorder=5,
    )
    if names and len(shown) <= _MOST_NAMED:
        for (name, _), (x, y) in zip(shown.values(), places, strict=True):
            backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
            axes.text(x, y + 0.1, plain(name), ha="center", size=7, zorder=6, bbox=backing)
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.2, 1.25), xticks=[], yticks=[], aspect="equal")
    axes.set_frame_on(False)
    return discs


def _draw_outline(axes: Any) -> None:
    turn = np.linspace(0, 2 * np.pi, 100)
    axes.plot(np.cos(turn), np.sin(turn), color="black", linewidth=1)
    axes.plot([-0.17, 0, 0.17], [0.985, 1.15, 0.985], color="black", linewidth=1)


@cache
def _positions() -> dict[str, Floats]:
    """Seen from above, with distances from Cz kept: 1 is the circle through nasion and inion."""
    channels = import_extra("mne.channels", "analysis", "A head map")
    montage = channels.make_standard_montage("spherical_1005")
    flat = {}
    for name, (x, y, z) in montage.get_positions()["ch_pos"].items():
        radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        flat[channel_key(name)] = radius * np.array([np.cos(azimuth), np.sin(azimuth)])
    return flat
