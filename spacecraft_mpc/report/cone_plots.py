"""Each cone with its instrument's track, on the sphere and against time."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.linalg import null_space

from ..guidance.targets import cone_directions
from ..model.attitude import rotate
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.trajectory import Trajectory, slices
from .lines import add_line, time_figure
from .pages import COLOURS, LIMIT_LINE, style

_TRACK_POINTS = 2000
_ROUND = np.linspace(0.0, 2.0 * np.pi, 73)


def cone_plots(scenario: Scenario, flight: Trajectory) -> dict[str, Any]:
    """The figures, by title."""
    margins = np.hstack(
        [
            scenario.cones.margins(flight.attitude[r].T, cone_directions(scenario, flight.time[r]))
            for r in slices(len(flight.time))
        ]
    )
    figure = time_figure("degrees")
    for index, name in enumerate(scenario.cones.names):
        add_line(figure, flight.time, np.degrees(margins[index]), name, color=COLOURS[index])
    add_line(figure, flight.time[[0, -1]], np.zeros(2), "edge", **LIMIT_LINE)
    sphere = _sphere(scenario, flight, margins)
    return {"Margin to each cone": figure, "Cones and instruments on the sky": sphere}


def _sphere(scenario: Scenario, flight: Trajectory, margins: Array) -> Any:
    """From `requirements.cones_from` on. A cone that moves is drawn at the closest approach."""
    cones, figure = scenario.cones, go.Figure()
    first = min(
        int(np.searchsorted(flight.time, scenario["requirements.cones_from"])), len(flight.time) - 1
    )
    closest, rows = first + margins[:, first:].argmin(axis=1), _track_rows(flight, first)
    rows = np.union1d(rows, closest)
    for index, name in enumerate(cones.names):
        centre = cone_directions(scenario, flight.time[closest[index], None])[:, index, 0]
        across = null_space(centre[None]) @ [np.cos(_ROUND), np.sin(_ROUND)]
        edge = np.cos(cones.angle[index]) * centre[:, None] + np.sin(cones.angle[index]) * across
        track = rotate(flight.attitude[rows].T, cones.body[:, index, None])
        colour, shared = COLOURS[index], {"legendgroup": name, "hoverinfo": "name"}
        figure.add_scatter3d(**_points(edge), name=f"{name} edge", mode="lines", **shared).data[
            -1
        ].line = {"color": colour, "dash": "dash", "width": 4}
        figure.add_scatter3d(
            **_points(track), name=f"{name} instrument", mode="lines", **shared
        ).data[-1].line = {"color": colour, "width": 6}
        figure.add_scatter3d(
            **_points(1.06 * np.column_stack([track[:, 0], track[:, -1], centre])),
            mode="markers+text",
            text=[
                "start",
                "end",
                name if cones.sources[index] == "fixed" else cones.sources[index],
            ],
            marker={"color": colour, "size": 4},
            showlegend=False,
            **shared,
        )
    latitude = np.linspace(-0.5 * np.pi, 0.5 * np.pi, 25)[:, None]
    level = np.cos(latitude)
    globe = np.array(
        [level * np.cos(_ROUND), level * np.sin(_ROUND), np.sin(latitude) + 0 * _ROUND]
    )
    grey = [[0, "#dfe3e8"], [1, "#dfe3e8"]]
    figure.add_surface(
        **_points(0.98 * globe), colorscale=grey, opacity=0.6, showscale=False, hoverinfo="skip"
    )
    tightest = margins[:, first:].min(axis=1).argmin()
    eye = 1.7 * rotate(flight.attitude[closest[tightest]], cones.body[:, tightest])
    hidden = {f"{axis}axis": {"visible": False} for axis in "xyz"}
    camera = {"eye": dict(zip("xyz", (eye + 1e-3).tolist(), strict=True))}
    return style(figure, 520).update_layout(
        scene={**hidden, "aspectmode": "data", "camera": camera}
    )


def _track_rows(flight: Trajectory, first: int) -> Array:
    """Evenly spread over the angle turned, so that a slew in a long flight keeps its shape."""
    turned = np.cumsum(np.linalg.norm(flight.rate[first:], axis=1))
    rows = np.searchsorted(turned, np.linspace(0.0, turned[-1], _TRACK_POINTS))
    return first + np.append(np.minimum(rows, len(turned) - 1), len(turned) - 1)


def _points(vectors: Array) -> dict[str, Any]:
    return dict(zip("xyz", vectors.round(4), strict=True))
