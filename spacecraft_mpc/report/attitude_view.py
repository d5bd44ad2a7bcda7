"""The spacecraft in three dimensions, with a slider for time."""

from itertools import product
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ..model.attitude import angle_between, rotate
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.trajectory import Trajectory
from .pages import COLOURS, style

_FRAMES = 120
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3))).T
_TRIANGLES = {
    "i": [0, 0, 4, 4, 0, 0, 2, 2, 0, 0, 1, 1],
    "j": [1, 3, 5, 7, 1, 5, 3, 7, 2, 6, 3, 7],
    "k": [3, 2, 7, 6, 5, 4, 7, 6, 6, 4, 7, 5],
}


def attitude_view(scenario: Scenario, flight: Trajectory) -> Any:
    corners = _CORNERS * scenario.spacecraft.box[:, None]
    rows = _frame_rows(flight)
    frames = [{"name": str(row), "data": _traces(flight, row, corners)} for row in rows]
    at_once = {"mode": "immediate", "frame": {"duration": 0}, "transition": {"duration": 0}}
    steps = [
        {"label": f"{flight.time[row]:g}", "method": "animate", "args": [[str(row)], at_once]}
        for row in rows
    ]
    axis = {"range": [-1.1, 1.1], "showticklabels": False}
    layout = {
        "scene": {"xaxis": axis, "yaxis": axis, "zaxis": axis, "aspectmode": "cube"},
        "sliders": [{"steps": steps, "currentvalue": {"prefix": "t = ", "suffix": " s"}}],
        "uirevision": "keep the camera",
    }
    return style(go.Figure(frames[0]["data"], layout, frames), height=600)


def _frame_rows(flight: Trajectory) -> Array:
    """Half of the frames are spread over time, and half over the angle turned."""
    turned = np.cumsum(np.append(0.0, angle_between(flight.attitude[:-1].T, flight.attitude[1:].T)))
    shares = np.linspace(0.0, 1.0, _FRAMES // 2)
    by_time = np.rint(shares * (len(turned) - 1)).astype(int)
    return np.union1d(by_time, np.searchsorted(turned, shares[:-1] * turned[-1]))


def _traces(flight: Trajectory, row: int, corners: Array) -> list[dict[str, Any]]:
    def points(quaternion: Array, vectors: Array) -> dict[str, Any]:
        turned = rotate(quaternion[:, None], vectors).round(4).tolist()
        return dict(zip("xyz", turned, strict=True))

    body = {"type": "mesh3d", "color": "#b8bec6", "flatshading": True, "hoverinfo": "skip"}
    traces = [{**body, **_TRIANGLES, **points(flight.attitude[row], corners)}]
    for label, quaternion, dash, width in (
        ("body", flight.attitude[row], "solid", 7),
        ("target", flight.target[row], "dash", 3),
    ):
        for axis, name in enumerate("xyz"):
            line = {"color": COLOURS[axis], "dash": dash, "width": width}
            ends = points(quaternion, np.outer(np.eye(3)[axis], [0.0, 1.0]))
            trace = {"type": "scatter3d", "mode": "lines", "name": f"{label} {name}", "line": line}
            traces.append({**trace, **ends})
    return traces
