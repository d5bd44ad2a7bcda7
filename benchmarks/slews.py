"""python -m benchmarks.slews

Settling times of both formulations beside published ones, and the README's picture.
"""

import numpy as np

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.model.attitude import to_rpy

from .figures import panels, save
from .tables import markdown

_STEP = (0.08, -0.03, -0.1)
# Target, torque limit, and times from a separate study; docs/benchmarks.md gives its method.
_SLEWS = (
    (_STEP, 3.0, (21.5, 16, 17.7, 17.4)),
    (_STEP, 1.0, (38, 28, 30.7, 30.1)),
    (_STEP, 0.2, (85, 63, 68.6, 67.4)),
    ((1, 0.5, -1), 1.0, (189, 141.5, 117.2, 103.9)),
)


def settling_time(formulation: str, target: tuple[float, ...], torque: float) -> str:
    changes = {"reference.rpy": target, "wheels.max_torque": torque, "simulation.duration": 3000}
    changes |= {"controller.formulation": formulation}
    scenario = load_scenario("rest_to_rest" if formulation == "paper" else "large_slew", changes)
    return f"{measure(scenario, simulate(scenario)).settling_time:g}".replace("inf", "never")


def draw_wheel_failure() -> None:
    scenario = load_scenario("wheel_failure", {"simulation.duration": 30})
    flight = simulate(scenario)
    figure, (angles, torques, speeds) = panels(3, sharex=True)
    wheels = [f"wheel {number}" for number in range(1, 5)]
    angles.plot(
        flight.time, np.degrees(to_rpy(flight.attitude.T)).T, label=["roll", "pitch", "yaw"]
    )
    angles.plot(flight.time, np.degrees(to_rpy(flight.target.T)).T, ":", color="grey")
    torques.plot(flight.time, 1e3 * flight.torque, drawstyle="steps-post")
    speeds.plot(flight.time, flight.wheel_speeds * 30 / np.pi, label=wheels)
    for limit in (-2.0, 2.0):
        torques.axhline(limit, color="grey", linestyle=":")
    titles = ("Attitude (degrees)", "Wheel torque (mN m)", "Wheel speed (RPM)")
    for axes, title in zip((angles, torques, speeds), titles, strict=True):
        axes.axvline(scenario["faults.wheel_failure.time"], color="black", linewidth=0.7)
        axes.set(title=title, xlabel="time (s)")
    angles.annotate(" wheel 2 dies", (scenario["faults.wheel_failure.time"], 105))
    angles.legend(frameon=False, loc="center right", bbox_to_anchor=(1, 0.33))
    figure.legend(*speeds.get_legend_handles_labels(), frameon=False, loc="outside right center")
    save(figure, "wheel_failure")


if __name__ == "__main__":
    header = ["Target, torque limit", "flight", "paper", "`mrpFeedback`", "`mrpSteering`"]
    rows = [
        [
            f"{target}, {torque:g} N m",
            *(settling_time(f, target, torque) for f in ("flight", "paper")),
            *rest,
        ]
        for target, torque, rest in _SLEWS
    ]
    print(markdown([*header, "Eigenaxis", "Time-optimal"], rows))
    draw_wheel_failure()
