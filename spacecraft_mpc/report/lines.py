"""What every plot against time is made of."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..model.vectors import Array
from .pages import style

_MAX_POINTS = 4000


def time_figure(unit: str, height: int = 300) -> Any:
    figure = go.Figure(layout={"xaxis_title": "time (s)", "yaxis_title": unit, "showlegend": True})
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.0}
    return style(figure, height).update_layout(hovermode="x unified", legend=legend)


def add_line(figure: Any, time: Array, values: Array, name: str, **line: Any) -> None:
    """A long signal is thinned to each interval's extremes, so that no peak is lost."""
    rows = np.arange(len(time))
    if len(time) > _MAX_POINTS:
        parts = np.array_split(rows, _MAX_POINTS // 2)
        rows = np.unique([p[pick(values[p])] for p in parts for pick in (np.argmin, np.argmax)])
    figure.add_scatter(x=time[rows], y=values[rows], name=name, mode="lines", line=line)
