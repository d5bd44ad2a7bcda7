"""Going from one set of tables to another, between two steps."""

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.flight.assembly import create_computer
from spacecraft_mpc.simulation.loop import Loop

FAILURE = {"faults.wheel_failure": {"wheel": 2, "time": 2}}
STEADY = {"plant.external_torque": [4e-4, -2e-4, 3e-4], "reference.rpy": [0, 0, 0]}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("wheel_failure", {"plant.delay": 1, "constraints.max_rpy": [2.5, 0.5, 1]}),
        ("star_tracker", FAILURE | {"sensors.wheel_speed_period": 0.6}),
        ("day_in_orbit", {"wheels.time_constant": 0.3, "sensors.delay": 2}),
        ("sun_avoidance", FAILURE),
        ("turntable", {}),
        ("cubesat_3u", {"plant.wheel_axes": [0, 1, 0, 0, 0, 1, 1, 0, 0]}),
        ("cubesat_6u", {"controller.arithmetic": "float", "wheels.max_torque_rate": 2e-3}),
        ("all_constraints", {"controller.solver": "gpd", "governor.integral_gain": None}),
    ],
)
def test_identical_tables_change_no_bit_at_any_step(name, changes):
    scenario = load_scenario(name, changes)
    scenario = scenario.replace({"simulation.duration": 120 * scenario.period})
    swapped, twin = Loop([scenario]), create_computer(scenario)
    others = [twin, twin.afresh()]
    for step, (ours, theirs) in enumerate(zip(swapped, Loop([scenario]), strict=True)):
        assert np.array_equal(ours.command.for_drives, theirs.command.for_drives)
        before = swapped.computer.memories.tobytes()
        swapped.computer.activate(others[step % 2])
        assert swapped.computer.memories.tobytes() == before


@pytest.mark.parametrize(
    "late", [{}, {"sensors.delay": 2, "wheels.time_constant": 0.3, "estimator.enabled": True}]
)
@pytest.mark.parametrize(
    "change",
    [
        {"spacecraft.inertia": [0.19, 0.12, 0.09]},
        {"controller.flight.bandwidth": 0.7},
        {"controller.flight.damping": 2.0},
        {"wheels.max_torque": [1e-3, 1.5e-3, 4e-3, 2e-3]},
        {"wheels.max_speed": 900.0},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_torque_that_holds_a_disturbance_goes_on_with_no_bump(change, late):
    scenario = load_scenario("cubesat_6u", STEADY | late | {"simulation.duration": 50})
    loop, axes = Loop([scenario]), scenario.spacecraft.wheel_axes
    for step, sample in enumerate(loop):
        if step == 200:
            loop.computer.activate(create_computer(scenario.replace(change)))
        if step >= 200:
            held = axes @ sample.torque[:, 0]
            assert held == pytest.approx(STEADY["plant.external_torque"], abs=1e-5)


def test_every_signal_in_the_state_is_put_into_the_new_units():
    scenario = load_scenario("cubesat_6u", {"controller.flight.bandwidth": 1.0})
    computer = create_computer(scenario)
    words = computer.memories.view(np.int32)
    words[:] = 1 << 20
    doubled = {"wheels.max_torque": 4e-3, "wheels.max_speed": 2 * scenario["wheels.max_speed"][0]}
    computer.activate(create_computer(scenario.replace(doubled)))
    scaled = {f"smpc_{name}" for name in ("rate", "abs_rate", "acceleration", "torque", "speed")}
    kinds = layout.HOST.types["smpc_memory"].leaves
    is_scaled = np.array([bool(set(kind) & {*scaled, "smpc_impulse"}) for kind in kinds])
    expected = np.where(is_scaled, 1 << 19, 1 << 20).astype(np.int32).view(layout.MEMORY)
    expected["sensors"] = np.zeros((), layout.MEMORY["sensors"])
    fitted = computer.tables.build.memory
    ours, wanted = (layout.refit(m, fitted).view(np.int32) for m in (computer.memories, expected))
    assert ours == pytest.approx(wanted, abs=2)
