"""One look for every figure: sizes, fonts, and scales that are even and colour-blind-safe."""

import io
from typing import Any

import matplotlib as mpl
import numpy as np
from cmcrameri import cm
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import XAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, YELLOW, BLACK, GREY = "#CC79A7", "#56B4E9", "#F0E442", "#000000", "#8A8A8A"
_PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, GREY, YELLOW)
# Crameri's scientific colour maps.
SEQUENTIAL, DIVERGING, SEISMIC = cm.batlow, cm.vik, cm.grayC
AMOUNT = cm.lajolla_r if sum(cm.lajolla(0.0)) < sum(cm.lajolla(1.0)) else cm.lajolla  # pale at 0
WIDTH_IN = 10.0
_DOTS_PER_INCH = 120
PNG_COMPRESSION = 3  # higher levels take much longer, and save little

_KOREAN_FONTS = (
    "Noto Sans CJK KR",
    "Noto Sans KR",
    "Noto Sans CJK JP",
    "NanumGothic",
    "Malgun Gothic",
    "Apple SD Gothic Neo",
    "AppleGothic",
    "UnDotum",
)


class _Figure(Figure):
    """A notebook shows a plain ``Figure`` only after pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return as_png(self)


class _Eastings(MaxNLocator):
    """Ticks with room for labels such as 649.25. Matplotlib's own allow for four digits."""

    def __call__(self) -> Any:
        assert isinstance(self.axis, XAxis)
        room = max(self.axis.get_tick_space() * 3 // 5, 1)
        self.set_params(nbins=room)
        ticks, left = np.asarray(super().__call__()), min(self.axis.get_view_interval())
        return ticks if room > 1 else ticks[ticks >= left][:1]


def space_eastings(axes: Axes) -> None:
    """Keep the labels under a map apart, however narrow it is drawn."""
    axes.xaxis.set_major_locator(_Eastings(steps=[1, 2, 5, 10], min_n_ticks=1))


def as_image(figure: Figure) -> Image.Image:
    """The figure's pixels. It is drawn once, where ``savefig`` would draw it twice."""
    for axes in figure.axes:  # a spine takes no room, but measuring it places all its ticks anew
        for spine in axes.spines.values():
            spine.set_in_layout(False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def as_png(figure: Figure) -> bytes:
    file = io.BytesIO()
    as_image(figure).save(file, "png", compress_level=PNG_COMPRESSION)
    return file.getvalue()


def name_place(axes: Axes, name: str, x: float, y: float, **options: Any) -> None:
    """Write a user's name beside a point, on a pale ground so that it reads on any colour."""
    box = {"facecolor": "white", "alpha": 0.7, "lw": 0, "pad": 1}
    axes.annotate(
        name, (x, y), (5, 4), textcoords="offset points", parse_math=False, bbox=box, **options
    )


def new_figure(
    rows: int = 1, columns: int = 1, height_in: float = 4.5, **options: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes; ``options`` are those of ``Figure.subplots``."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    mpl.rcParams.update(
        {
            "font.family": ["DejaVu Sans", *(f for f in _KOREAN_FONTS if f in installed)],
            "font.size": 9,
            "axes.titlesize": 10,
            "legend.fontsize": 8,
            "axes.prop_cycle": cycler(color=_PALETTE),
            "axes.formatter.useoffset": False,
            "grid.color": "#E2E2E2",
            "axes.axisbelow": True,
        }
    )
    figure = _Figure(figsize=(WIDTH_IN, height_in), dpi=_DOTS_PER_INCH, layout="constrained")
    return figure, figure.subplots(rows, columns, **options)
