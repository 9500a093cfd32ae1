"""Figures, drawn without a window. Matplotlib is optional, and imported only when one is asked for."""

import io
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from edgetrack.errors import InputError
from edgetrack.files import write_atomically
from edgetrack_tools.destinations import check_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")


def check_plot(path: Path | None) -> None:
    """Refuse now what could not be drawn after a long run."""
    check_suffix(path, PLOT_FORMATS)
    if path is not None and find_spec("matplotlib") is None:
        raise InputError(
            f"{path} needs Matplotlib; install edgetrack's extra `plots`, or pip install matplotlib"
        )


def new_figure(width: float, height: float) -> "Figure":
    """The size is in inches."""
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=110, layout="constrained")


def save_figure(figure: "Figure", path: Path) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix[1:].lower())
    write_atomically(path, content.getvalue())
