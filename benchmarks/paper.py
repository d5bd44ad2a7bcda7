"""python -m benchmarks.paper

Flies each of the paper's experiments, and writes docs/paper-reproduced.md with its figures.
"""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from jinja2 import StrictUndefined, Template

from spacecraft_mpc import Trajectory, load_scenario, measure, simulate
from spacecraft_mpc.campaign.flying import score
from spacecraft_mpc.design.control import paper
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.toolchain import footprints
from spacecraft_mpc.model.attitude import angle_between, to_rpy
from spacecraft_mpc.model.vectors import Array

from .figures import DOCS, panels, save
from .tables import markdown

_AXES = ["roll", "pitch", "yaw"]
_CONTROLLERS = {
    "standard MPC": {"controller.paper.virtual_state": False},
    "virtual state": {},
    "flight": {"controller.formulation": "flight", "governor.integral_gain": None},
}


def _rpy(flight: Trajectory) -> Array:
    return to_rpy(flight.attitude.T).T


def domain_of_attraction() -> dict[str, str]:
    turns, pitches = np.radians(np.arange(-157.5, 158, 22.5)), np.radians([0, 60, -60, 30, -30])
    starts = np.array([(roll, pitch, yaw) for pitch, yaw, roll in product(pitches, turns, turns)])
    in_box = np.abs(starts).max(axis=1) <= np.pi / 2 + 1e-9
    common = {"wheels.max_torque": 1, "reference.rpy": [0, 0, 0], "simulation.duration": 1200}
    base = load_scenario("rest_to_rest", common | {"requirements.settling_band": 0.05})
    figure, grid = panels(3, height=5.6, rows=2, sharex=True, sharey=True)
    rows = []
    for column, (name, options) in enumerate(_CONTROLLERS.items()):
        runs = score([base.replace(options | {"initial.rpy": start}) for start in starts])
        times = np.array([run.settling_time for run in runs])
        shares = [np.mean(times[in_box] <= limit) for limit in (300, 600, 1100)]
        shares.append(np.mean(times <= 1100))
        rows.append([name, *(f"{s:.0%}" for s in shares), f"{np.median(times[in_box]):g}"])
        for axes, pitch, plane in zip(
            grid[:, column], (0, 60), times.reshape(5, 15, 15), strict=False
        ):
            shown = np.ma.masked_greater(plane, 1100)
            image = axes.pcolormesh(*np.degrees([turns, turns]), shown, vmin=0, vmax=1100)
            axes.plot([-90, 90, 90, -90, -90], [-90, -90, 90, 90, -90], color="red", linewidth=1)
            axes.set(title=f"{name}, pitch {pitch}°", xlabel="roll (°)", ylabel="yaw (°)")
            axes.label_outer()
    figure.colorbar(image, ax=grid, label="seconds to stay within 0.05 rad; white: not by 1100 s")
    header = ["", "In the box by 300 s", "by 600 s", "by 1100 s", "Whole grid by 1100 s"]
    table = markdown([*header, "Median in the box, s"], rows)
    return {"figure": save(figure, "paper_domain"), "table": table}


def offset_free_tracking() -> dict[str, str]:
    momentum = {"plant.external_torque": [0, 0, 0], "initial.wheel_speeds": [0.1, 0, 0]}
    cases = {"constant torque": {}, "one wheel at 0.1 rad/s": momentum}
    variants = {
        "no integral": {"governor.integral_gain": 0},
        "gain 0.02": {},
        "flight": _CONTROLLERS["flight"],
    }
    figure, plots = panels(2, sharey=True)
    rows = []
    for axes, (case, changes) in zip(plots, cases.items(), strict=True):
        rows.append([case])
        for label, options in variants.items():
            flight = simulate(load_scenario("disturbance", changes | options))
            axes.semilogy(flight.time, np.maximum(flight.pointing_error, 1e-8), label=label)
            rows[-1].append(f"{flight.pointing_error[-1]:.1e}")
        axes.set(title=case, xlabel="time (s)")
    plots[0].set_ylabel("pointing error (rad)")
    figure.legend(*plots[0].get_legend_handles_labels(), frameon=False, loc="outside right center")
    table = markdown(["Error after 600 s, rad", *variants], rows)
    return {"figure": save(figure, "paper_integral"), "table": table}


def sinusoid() -> dict[str, str]:
    flights = [
        simulate(load_scenario("sinusoid", _CONTROLLERS[n])) for n in ("virtual state", "flight")
    ]
    flight = flights[0]
    figure, (torques, speeds, angles) = panels(3, sharex=True)
    torques.plot(flight.time, flight.torque)
    speeds.plot(flight.time, flight.wheel_speeds)
    angles.plot(flight.time, _rpy(flight), label=_AXES)
    angles.set_prop_cycle(None)
    angles.plot(flight.time, to_rpy(flight.target.T).T, ":", linewidth=1)
    titles = ("Torque (N m)", "Wheel speed (rad/s)", "Attitude and target (rad)")
    for axes, title in zip((torques, speeds, angles), titles, strict=True):
        axes.set(title=title, xlabel="time (s)")
    figure.legend(frameon=False, loc="outside right center")
    rows = [
        [
            name,
            *(f"{np.sqrt(np.mean(f.pointing_error[f.time >= start] ** 2)):.1e}" for f in flights),
        ]
        for name, start in (("whole flight", 0), ("after 100 s", 100))
    ]
    table = markdown(["RMS error, rad", "paper", "flight"], rows)
    return {"figure": save(figure, "paper_sinusoid"), "table": table}


def fixed_point_accuracy() -> dict[str, str]:
    exact = simulate(load_scenario("sinusoid", {"controller.arithmetic": "float"}))
    figure, (over_time, over_bits) = panels(2)
    widths, rows = (8, 10, 12, 14, 16, 18, 20), []
    for solver in ("gpd", "active_set"):
        worst = []
        for bits in widths:
            options = {"controller.solver": solver, "controller.fraction_bits": bits}
            flight = simulate(load_scenario("sinusoid", options | {"controller.solver_unit": 1}))
            difference = np.degrees(angle_between(flight.attitude.T, exact.attitude.T))
            worst.append(difference.max())
            if bits == 16 and solver == "gpd":
                over_time.plot(flight.time, difference)
        over_bits.semilogy(widths, worst, "o-" if solver == "gpd" else "x", label=solver)
        rows.append([solver, *(f"{value:.0e}" for value in worst)])
    over_time.set(title="Q16.16 GPD against double precision", xlabel="time (s)", ylabel="degrees")
    over_bits.set(title="Largest difference", xlabel="fraction bits", ylabel="degrees")
    over_bits.legend(frameon=False)
    table = markdown(["Degrees, by fraction bits", *map(str, widths)], rows)
    return {"figure": save(figure, "paper_bits"), "table": table}


def rest_to_rest() -> dict[str, str]:
    figure, plots = panels(3, sharex=True)
    rows = []
    for name, label in (("rest_to_rest", "3 N m"), ("rest_to_rest_tight", "0.2 N m")):
        scenario = load_scenario(name, {"simulation.duration": 200})
        flight = simulate(scenario)
        for axes, angle, title in zip(plots, _rpy(flight).T, _AXES, strict=True):
            axes.plot(flight.time, angle, label=label)
            axes.set(title=f"{title} (rad)", xlabel="time (s)")
        metrics = measure(scenario, flight)
        worst_axis = (_rpy(flight) / scenario["reference.rpy"]).max() - 1.0
        rows.append([label, f"{metrics.overshoot:.0%}", f"{worst_axis:.0%}"])
    plots[0].legend(frameon=False)
    table = markdown(["Overshoot", "along the slew", "on the worst axis"], rows)
    return {"figure": save(figure, "paper_rest_to_rest"), "table": table}


def complexity() -> dict[str, str]:
    no_state = {"constraints": {"max_rpy": None, "wheel_speed": False}}
    sets = (
        ("u", no_state | {"wheels.max_torque_rate": None}, ["18 / 12", "8.7 / 4.2", 460]),
        ("u, Δu", no_state, ["18 / 24", "8.7 / 4.5", 900]),
        ("u, Δu, x", {}, ["18 / 144", "37.5 / 7.7", 5300]),
    )
    rows = []
    for name, options, claimed in sets:
        scenario = load_scenario("all_constraints", options | {"controller.solver": "gpd"})
        full = paper.formulate(scenario)
        n, duals = len(full.hessian), 2 * len(full.rows)
        with tempfile.TemporaryDirectory() as folder:
            blocks = export(scenario, Path(folder), "ours").tables.blocks
            alone, size = (
                footprints(Path(folder), BOARDS["cortex-m3"], "ours", ("init", step))[0]
                for step in ("step", "fly")
            )
        dense = 4 * (2 * n * duals + 12 * (n + duals))
        data = size.tables + size.state + size.stack
        variables, own_rows = blocks["variable_count"], blocks["row_count"]
        rows += [
            [name, "paper", *claimed],
            [
                "",
                "before presolve",
                f"{n} / {duals}",
                f"{dense / 1e3:.1f} / -",
                2 * n * duals + 2 * duals,
            ],
            [
                "",
                "after presolve",
                f"{variables.sum()} / {2 * own_rows.sum()}",
                f"{data / 1e3:.1f} / {alone.code / 1e3:.1f} ({size.code / 1e3:.1f})",
                (2 * variables * own_rows + 4 * own_rows).sum(),
            ],
        ]
    header = ["Constraints", "", "Primal / dual", "Data / code, kB", "Operations an iteration"]
    return {"table": markdown(header, rows)}


if __name__ == "__main__":
    experiments = (
        domain_of_attraction,
        offset_free_tracking,
        sinusoid,
        fixed_point_accuracy,
        rest_to_rest,
        complexity,
    )
    template = Path(__file__).with_suffix(".md.in").read_text(encoding="utf-8")
    page = Template(template, undefined=StrictUndefined, keep_trailing_newline=True)
    text = page.render({experiment.__name__: experiment() for experiment in experiments})
    (DOCS / "paper-reproduced.md").write_text(text, encoding="utf-8")
