"""python -m benchmarks.slews

Settling times of both formulations beside those of a separate study.
"""

from spacecraft_mpc import load_scenario, measure, simulate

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
