import re

import numpy as np
import pytest

from spacecraft_mpc import InputError, load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.core.scales import to_q30
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.design.certificate.bounds import certify
from spacecraft_mpc.design.control.design import design_controller
from spacecraft_mpc.design.control.quantise import counts_per_limit
from spacecraft_mpc.design.tables import quantise
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.flight.computer import Computer
from spacecraft_mpc.flight.floating_point import FloatingPointRun, least_distance
from spacecraft_mpc.flight.signals import unpack_command
from spacecraft_mpc.scenario import shipped_scenarios
from support.spacecraft import random_spacecraft

TORQUE_ROWS_ONLY = {"constraints.wheel_speed": False}


def certified(choice, overrides=None):
    scenario = load_scenario(choice) if isinstance(choice, str) else random_spacecraft(choice)
    design = design_controller(scenario.replace(overrides or {}))
    return design, certify(design, quantise(design))


def signals_at(design, rng, size):
    """Inputs at the corners of the envelope, scaled by `size`."""

    def corner(count):
        return size * rng.choice([-1.0, 1.0], (count, 1))

    def attitude():
        if not design.tuning:
            return corner(3)
        quaternion = np.vstack([corner(3), [[1.0]]])
        return quaternion / np.linalg.norm(quaternion)

    rates = {"rate": corner(3), "reference_rate": corner(3), "reference_acceleration": corner(6)}
    speeds = {"wheel_speed": corner(design.scenario.wheel_count)}
    return {"attitude": attitude(), "reference_attitude": attitude(), **speeds, **rates}


def step_core(design, signals):
    computer, inputs = Computer(quantise(design)), np.zeros(1, layout.INPUT)
    for name, values in signals.items():
        inputs[name].reshape(-1)[: len(values)] = to_q30(values[:, 0])
    return unpack_command(computer.tables, computer.execute(layout.Stage.CONTROL, inputs))


@pytest.mark.parametrize("choice", [*shipped_scenarios(), *range(10)])
@pytest.mark.parametrize("solver", ["active_set", "gpd"])
def test_default_designs_cannot_overflow(choice, solver):
    design, certificate = certified(choice, {"controller.solver": solver})
    assert not certificate.overflows
    assert quantise(design).is_sound


@pytest.mark.parametrize("choice", ["rest_to_rest_tight", "all_constraints", "cubesat_6u", 1, 2])
def test_no_corner_of_the_parameters_exceeds_a_bound(choice):
    design, certificate = certified(choice)
    bound = {entry.name: entry.bound for entry in certificate.ranges}["the solution's length"]
    rng, longest = np.random.default_rng(0), 0.0
    for block in design.blocks:
        hard = slice(block.hard_count)
        aimed = np.sign(block.offsets[hard])  # each makes one row's offset its largest
        for p in (*aimed, *rng.choice([-1.0, 1.0], (100, layout.PARAMETERS))):
            offset = block.offsets[hard] @ p
            v = least_distance(
                block.normals[hard], block.lower[hard] - offset, block.upper[hard] - offset
            )
            longest = max(longest, np.linalg.norm(v) * counts_per_limit(design))
    assert bound / 10 < longest <= bound


@pytest.mark.parametrize("choice", ["rest_to_rest_tight", "cubesat_3u", "cubesat_6u", 1, 2])
@pytest.mark.parametrize("size", [1.0, 1e-2, 1e-4])
def test_the_core_keeps_within_the_bounds_on_rounding_and_work(choice, size):
    design, certificate = certified(choice, TORQUE_ROWS_ONLY | {"controller.max_iterations": 60})
    rng, limit = np.random.default_rng(0), design.scenario.spacecraft.max_torque
    for _ in range(60):
        signals = signals_at(design, rng, size)
        command, exact = (
            step_core(design, signals),
            FloatingPointRun(design),
        )
        exact.step({name: values[:, 0] for name, values in signals.items()})
        error = np.abs(command.torque[:, 0] / limit - exact.torque).max()
        assert not command.status[0] & (Status.RANGE_CLAMPED | Status.ITERATION_LIMIT)
        assert command.iterations[0] <= certificate.work.iterations
        assert error <= (
            certificate.bound_rounding if command.iterations[0] else certificate.free_rounding
        )


@pytest.mark.parametrize("choice", ["rest_to_rest", "cubesat_6u"])
@pytest.mark.parametrize("bits", [22, 25, 28])
def test_a_narrow_format_is_refused_with_advice_that_works(choice, bits, tmp_path):
    scenario = load_scenario(choice, {"controller.fraction_bits": bits})
    with pytest.raises(InputError, match="could overflow") as refusal:
        export(scenario, tmp_path)
    assert not list(tmp_path.iterdir())
    advised = int(re.search(r"fraction_bits to (\d+)", str(refusal.value))[1])
    assert not certified(choice, {"controller.fraction_bits": advised})[1].overflows
    assert certified(choice, {"controller.fraction_bits": advised + 1})[1].overflows


def test_a_narrow_format_is_flagged_in_simulation_and_still_bounded():
    design, _ = certified("rest_to_rest_tight", {"controller.fraction_bits": 28})
    command = step_core(design, signals_at(design, np.random.default_rng(0), 0.4))
    assert command.status[0] & Status.RANGE_CLAMPED
    assert np.abs(command.torque).max() <= 0.2
