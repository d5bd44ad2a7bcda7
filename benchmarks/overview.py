"""python -m benchmarks.overview

The README's picture.
"""

from typing import Any

import numpy as np

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.model import attitude
from spacecraft_mpc.model.vectors import cross, dot, norm

from .figures import panels, save


def draw_sun_avoidance(axes: Any) -> None:
    """The sky about the Sun, with true angles from it."""
    scenario = load_scenario("sun_avoidance")
    sun, body = scenario.cones.direction[:, :1], scenario.cones.body[:, :1]
    first = attitude.rotate(scenario.attitudes("initial"), body)
    up = attitude.normalise(cross(sun, first))
    blind = scenario.replace(
        {f"constraints.keep_out.{k}": None for k in ("body", "direction", "angle")}
    )
    alone = scenario.replace({"governor.path": "eigenaxis"})
    flights = ("planned", scenario, "-"), ("no cone", blind, "--"), ("chip alone", alone, "-.")
    for label, flown, style in flights:
        flight = simulate(flown)
        track = attitude.rotate(flight.attitude.T, body)
        plane = np.array([dot(cross(sun, up), track), dot(up, track)])
        points = np.degrees(np.arccos(dot(sun, track))) * plane / norm(plane)
        axes.plot(*points, style, label=f"{label}: {measure(flown, flight).settling_time:g} s")
    rim = np.degrees(scenario.cones.angle[0]) * np.exp(2j * np.pi * np.linspace(0.0, 1.0, 100))
    axes.fill(rim.real, rim.imag, color="gold", alpha=0.4, linewidth=0)
    axes.set(title="A star tracker steers round the Sun", xlabel="degrees from the Sun")
    axes.set_aspect("equal", "datalim")
    axes.legend(frameon=False, loc="upper left", handlelength=1.4)
    axes.update_datalim([(0.0, 110.0)])


def draw_wheel_failure(axes: Any) -> None:
    scenario = load_scenario("wheel_failure", {"simulation.duration": 30})
    flight, moment = simulate(scenario), scenario["faults.wheel_failure.time"]
    angles = np.degrees(attitude.to_rpy(flight.attitude.T)).T
    axes.plot(flight.time, angles, label=["roll", "pitch", "yaw"])
    axes.plot(flight.time, np.degrees(attitude.to_rpy(flight.target.T)).T, ":", color="grey")
    axes.axvline(moment, color="black", linewidth=0.7)
    axes.annotate(" it dies", (moment, 95))
    axes.set(title="A wheel dies in mid-slew", xlabel="time (s)", ylabel="degrees")
    axes.legend(frameon=False, loc="center right", bbox_to_anchor=(1, 0.33))


def draw_orbit(axes: Any) -> None:
    scenario = load_scenario("day_in_orbit")
    flight = simulate(scenario)
    error = np.degrees(attitude.angle_between(flight.target.T, flight.attitude.T))
    starts = np.arange(0, len(error), 50)
    axes.semilogy(flight.time[starts] / 60, np.maximum.reduceat(error, starts))
    recovered = flight.time[(error > 0.1) & (flight.time < scenario.modes[1].start)][-1]
    times = [0.0, recovered, *(mode.start for mode in scenario.modes[1:])]
    labels = ("tumble", 2e3, "left"), ("Sun held", 1e-4, "left")
    labels += ("to the site", 3e2, "right"), ("to nadir", 2e3, "center")
    for time, (name, height, side) in zip(times, labels, strict=True):
        axes.annotate(f" {name} ", (time / 60, height), horizontalalignment=side)
    axes.set(
        title="From 38°/s to a ground pass",
        xlabel="time (min)",
        ylabel="error (degrees)",
        ylim=(None, 3e4),
    )


if __name__ == "__main__":
    figure, panel = panels(3, height=2.9)
    for draw, axes in zip((draw_sun_avoidance, draw_wheel_failure, draw_orbit), panel, strict=True):
        draw(axes)
    save(figure, "overview")
