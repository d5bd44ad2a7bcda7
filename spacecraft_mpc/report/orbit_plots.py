"""A flight in orbit: its timeline, stored momentum, dipoles and disturbances."""

from typing import Any

import numpy as np

from ..model.attitude import rotate
from ..model.vectors import Array, norm
from ..plant.settings import create_plants
from ..plant.surroundings import outside_torques, surroundings
from ..scenario import Scenario
from ..simulation.trajectory import Trajectory, slices
from ..space import sky_of
from .lines import add_line, time_figure
from .pages import COLOURS, LIMIT_LINE

_DISTURBANCES = ("gravity_gradient", "drag", "solar_pressure", "residual_dipole", "magnetorquers")
_SAMPLES = 8000  # of what changes slowly
_LEAST_TORQUE = 1e-12  # N m; zero has no place on a log scale


def orbit_plots(scenario: Scenario, flight: Trajectory) -> dict[str, Any]:
    """The figures, by title."""
    figures = {
        "Timeline": _timeline(scenario, flight.time),
        "Stored momentum": _momentum(scenario, flight),
        "Torques from outside": _disturbances(scenario, flight),
    }
    if flight.dipoles is not None:
        figures["Dipoles"] = figure = time_figure("A m<sup>2</sup>")
        for index, column in enumerate(flight.dipoles.T):
            add_line(figure, flight.time, column, f"torquer {index + 1}", color=COLOURS[index])
    return figures


def _timeline(scenario: Scenario, time: Array) -> Any:
    sky, modes = sky_of(scenario), scenario.modes
    time = np.linspace(time[0], time[-1], max(int((time[-1] - time[0]) / 2.0), 2))
    begun = np.searchsorted([mode.start for mode in modes], time, side="right")
    targets = np.array(["reference", *(mode.target for mode in modes)])[begun]
    bands = {f"pointing: {name}": targets == name for name in dict.fromkeys(targets)}
    bands["eclipse"] = np.concatenate([sky.is_eclipsed(time[r]) for r in slices(len(time))])
    if scenario["reference.pointing.site.latitude"] is not None:
        elevation = np.concatenate([sky.elevation(time[r]) for r in slices(len(time))])
        bands["pass"] = elevation > scenario["reference.pointing.site.min_elevation"]
    figure = time_figure("", height=110 + 28 * len(bands))
    for index, (name, is_on) in enumerate(bands.items()):
        edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False)).reshape(-1, 2)
        start, end = time[edges[:, 0]], time[edges[:, 1] - 1]
        figure.add_bar(
            base=start if len(start) else [0.0],
            x=end - start if len(start) else [0.0],
            y=[name] * max(len(start), 1),
            orientation="h",
            marker_color=COLOURS[index],
            name=name,
            hovertemplate="from %{base:.0f} s<extra></extra>",
        )
    figure.update_xaxes(range=[time[0], time[-1]]).update_yaxes(autorange="reversed")
    return figure.update_layout(showlegend=False, barmode="overlay", hovermode="closest")


def _momentum(scenario: Scenario, flight: Trajectory) -> Any:
    craft, rows = scenario.true_spacecraft, _thinned(flight)
    stored = (craft.wheel_axes * craft.wheel_inertia) @ flight.wheel_speeds[rows].T
    total = rotate(flight.attitude[rows].T, stored + craft.inertia @ flight.rate[rows].T)
    figure = time_figure("N m s").update_yaxes(exponentformat="power")
    add_line(figure, flight.time[rows], norm(stored), "in the wheels", color=COLOURS[0])
    add_line(
        figure, flight.time[rows], norm(total), "with the body's", color=COLOURS[1], dash="dot"
    )
    capacity = np.full(2, craft.envelope.radius(craft.max_momentum))
    add_line(
        figure, flight.time[[0, -1]], capacity, "what they hold in any direction", **LIMIT_LINE
    )
    return figure


def _disturbances(scenario: Scenario, flight: Trajectory) -> Any:
    rows = _thinned(flight)
    time = flight.time[rows]
    dipoles = np.zeros((len(time), 0)) if flight.dipoles is None else flight.dipoles[rows]
    skies = surroundings(scenario, time)
    torques = outside_torques(create_plants([scenario]), skies, flight.attitude[rows], dipoles)
    figure = time_figure("N m").update_yaxes(type="log", exponentformat="power")
    for index, name in enumerate(_DISTURBANCES):
        if (size := norm(torques[name].T)).any():
            size = np.maximum(size, _LEAST_TORQUE)
            add_line(figure, time, size, name.replace("_", " "), color=COLOURS[index])
    return figure


def _thinned(flight: Trajectory) -> slice:
    return slice(None, None, 1 + len(flight.time) // _SAMPLES)
