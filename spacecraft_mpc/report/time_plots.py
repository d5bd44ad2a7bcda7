"""A flight's signals against time."""

from typing import Any

import numpy as np

from ..model.attitude import to_rpy
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.trajectory import Trajectory
from .lines import add_line, time_figure
from .pages import COLOURS, LIMIT_LINE

_ERROR_FLOOR = 1e-9  # rad; zero has no place on a log scale


def time_plots(scenario: Scenario, flight: Trajectory) -> dict[str, Any]:
    """The figures, by title."""
    craft = scenario.true_spacecraft
    figures = {
        "Attitude against reference": _attitude(flight),
        "Pointing error": _pointing_error(scenario, flight),
        "Wheel torques": _wheels(flight.time, flight.torque, craft.max_torque, "N m", "hv"),
        "Wheel speeds": _wheels(flight.time, flight.wheel_speeds, craft.max_speed, "rad/s"),
        "Solver work": _solver_work(flight),
    }
    if np.isnan(flight.torque).all():
        del figures["Wheel torques"]
    return figures


def _attitude(flight: Trajectory) -> Any:
    figure = time_figure("degrees", height=360)
    flown, reference = (np.degrees(to_rpy(q.T)) for q in (flight.attitude, flight.reference))
    flown = np.unwrap(flown, period=360.0)
    reference += 360.0 * np.rint((flown - reference) / 360.0)
    for axis, name in enumerate(("roll", "pitch", "yaw")):
        add_line(figure, flight.time, flown[axis], name, color=COLOURS[axis])
        add_line(
            figure,
            flight.time,
            reference[axis],
            f"{name} reference",
            color=COLOURS[axis],
            dash="dot",
        )
    return figure


def _pointing_error(scenario: Scenario, flight: Trajectory) -> Any:
    figure = time_figure("rad").update_yaxes(type="log", exponentformat="power")
    error = np.maximum(flight.pointing_error, _ERROR_FLOOR)
    add_line(figure, flight.time, error, "angle to the target", color=COLOURS[0])
    band = np.full(2, scenario["requirements.settling_band"])
    add_line(figure, flight.time[[0, -1]], band, "settling band", **LIMIT_LINE)
    return figure


def _wheels(time: Array, values: Array, limits: Array, unit: str, shape: str = "linear") -> Any:
    figure = time_figure(unit).update_yaxes(exponentformat="power")
    for wheel, column in enumerate(values.T):
        add_line(figure, time, column, f"wheel {wheel + 1}", color=COLOURS[wheel], shape=shape)
    shared = len(set(limits)) == 1
    for wheel, limit in enumerate(limits[: 1 if shared else None]):
        ends = np.array([time[0], time[-1], np.nan, time[0], time[-1]])
        line = LIMIT_LINE if shared else {**LIMIT_LINE, "color": COLOURS[wheel]}
        name = "limit" if shared else f"limit {wheel + 1}"
        add_line(figure, ends, limit * np.array([1, 1, np.nan, -1, -1]), name, **line)
    return figure


def _solver_work(flight: Trajectory) -> Any:
    figure = time_figure("iterations", height=220)
    add_line(figure, flight.time, flight.iterations, "iterations", color=COLOURS[0], shape="hv")
    return figure.update_yaxes(range=[-0.2, max(4, flight.iterations.max() * 1.1)])
