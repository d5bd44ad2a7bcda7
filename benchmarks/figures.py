"""Pictures for the docs."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from spacecraft_mpc.report.pages import COLOURS

DOCS = Path(__file__).parents[1] / "docs"
mpl.rcParams["axes.prop_cycle"] = mpl.cycler(color=COLOURS)
mpl.rcParams.update({"font.size": 9, "axes.spines.top": False, "axes.spines.right": False})


def panels(columns: int, height: float = 2.6, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10, height), layout="constrained")
    return figure, figure.subplots(options.pop("rows", 1), columns, **options)


def save(figure: Figure, name: str) -> str:
    """Returns the Markdown that shows the picture in a page of docs/."""
    figure.savefig(DOCS / "images" / f"{name}.png", dpi=100)
    return f"![{name.replace('_', ' ')}](images/{name}.png)"
