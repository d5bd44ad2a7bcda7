"""What firmware asks of an export beside its steps: saved state, instances, telemetry, orders."""

import ctypes

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core.image import Refusal
from spacecraft_mpc.core.status import GovernorStatus, Status
from spacecraft_mpc.embedded.exported import read_export
from spacecraft_mpc.embedded.upload import design_upload
from spacecraft_mpc.guidance.targets import cone_directions
from spacecraft_mpc.simulation.loop import Loop
from support.firmware import ONE, Library, Output, fly_export
from support.tools import call

CUBESAT = load_scenario("cubesat_6u", {"simulation.duration": 60})
LEVEL, STILL = np.array([0.0, 0.0, 0.0, 1.0]), np.zeros(3)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("star_tracker", {"faults.wheel_failure": {"wheel": 2, "time": 2}}),
        ("day_in_orbit", {"sensors.delay": 3}),
        ("cubesat_3u", {"plant.wheel_axes": [0, 1, 0, 0, 0, 1, 1, 0, 0]}),
        ("all_constraints", {"controller.solver": "gpd"}),
    ],
)
def test_a_reboot_resumes_to_the_bit_with_its_verdicts(name, changes, tmp_path):
    scenario = load_scenario(name, changes)
    scenario = scenario.replace({"simulation.duration": 120 * scenario.period})
    library = Library(scenario, tmp_path)
    for step, sample in enumerate(Loop([scenario])):
        if step % 7 == 3:
            saved = library.save()
            library.reboot()
            assert library.restore(saved) == 0
        assert np.array_equal(library.follow(sample), sample.command.torque[:, 0])
        assert library.output.status == sample.command.status[0]
        assert library.output.failed_wheels == sample.command.failed_wheels[0]


def test_a_state_is_refused_unless_it_is_whole_and_for_the_tables_in_use(tmp_path):
    library, other = (
        Library(CUBESAT, tmp_path / "a"),
        Library(CUBESAT.replace({"wheels.inertia": 7e-5}), tmp_path / "b"),
    )
    upload = design_upload(
        CUBESAT.replace({"wheels.max_torque": 1e-3}), read_export(library.folder)
    )
    library.load(upload.image)
    library.fly(LEVEL, STILL, np.zeros(4), [0.6, 0, 0, 0.8])
    saved = library.save()
    assert library.c.adcs_save(ctypes.create_string_buffer(len(saved)), len(saved) - 1) == 0
    library.reboot()
    fresh = library.save()
    assert library.restore(saved) == Refusal.OTHER_TABLES
    assert library.restore(saved[:-1]) == Refusal.WRONG_SIZE
    assert library.restore(saved[:50] + b"\xff" + saved[51:]) == Refusal.DAMAGED
    assert other.restore(fresh) == Refusal.OTHER_EXPORT
    assert library.save() == fresh
    assert (library.load(upload.image), library.restore(saved), library.save()) == (0, 0, saved)
    library.c.adcs_init()
    assert np.abs(library.fly(LEVEL, STILL, np.zeros(4), [0.6, 0, 0, 0.8])).max() <= 1e-3


def test_instances_share_nothing_with_each_other_or_the_static_one(tmp_path):
    library = Library(CUBESAT, tmp_path)
    c, output = library.c, Output()
    plain, loaded, banks = (ctypes.create_string_buffer(b"\xa5" * 20_000) for _ in range(3))
    upload = design_upload(
        CUBESAT.replace({"wheels.max_torque": 1e-3}), read_export(tmp_path)
    ).image
    c.adcs_instance_create(plain)
    c.adcs_instance_create(loaded)
    assert c.adcs_instance_load(loaded, banks, upload, len(upload)) == 0
    for sample in Loop([CUBESAT]):
        assert np.array_equal(library.follow(sample), sample.command.torque[:, 0])
        c.adcs_instance_fly(loaded, ctypes.byref(library.input), ctypes.byref(output))
        assert max(map(abs, output.torque)) <= ONE / 2
        c.adcs_instance_fly(plain, ctypes.byref(library.input), ctypes.byref(output))
        assert bytes(output) == bytes(library.output)


def test_resuming_after_a_gap_keeps_the_verdict_and_the_bias(tmp_path):
    scenario = load_scenario("star_tracker", {"faults.wheel_failure": {"wheel": 2, "time": 2}})
    library = Library(scenario, tmp_path)
    for sample in Loop([scenario]):
        library.follow(sample)
    bias = library.output.gyro_bias[:]
    library.c.adcs_resume()
    library.follow(sample)
    assert (library.output.failed_wheels, library.output.gyro_bias[:]) == (0b10, bias)


def test_telemetry_has_the_estimate_the_bias_and_the_error(tmp_path):
    scenario = load_scenario("star_tracker")
    library, truth = Library(scenario, tmp_path), []
    library.fly(0 * LEVEL, STILL, np.zeros(4), LEVEL)
    assert (any(library.output.attitude), library.output.on_target) == (False, 0)
    library.c.adcs_init()
    for sample in Loop([scenario]):
        library.follow(sample)
        body, target = (Rotation.from_quat(x.attitude[:, 0]) for x in (sample.state, sample.goal))
        error, told = (target.inv() * body).as_rotvec(), library.output
        assert np.array(told.tracking_error) * np.pi / ONE == pytest.approx(error, abs=0.02)
        truth.append((np.linalg.norm(error), told.on_target))
    sizes, flags = np.array(truth).T
    # The band is 1e-3 rad, and the estimate is up to 2e-3 out as the slew ends.
    assert (flags[sizes > 3e-3].any(), flags[-100:].all()) == (False, True)
    assert (Rotation.from_quat(told.attitude).inv() * body).magnitude() < 3e-4
    bias = np.array(told.gyro_bias) * library.scale["rate"] / ONE
    assert bias == pytest.approx(scenario["sensors.rate_bias"], abs=2e-5)


def test_a_target_that_a_cone_bars_or_that_is_only_passed_is_not_on_target(tmp_path):
    scenario = load_scenario("sun_avoidance", {"constraints.keep_out.angle_deg": 75})
    flown = fly_export(scenario, tmp_path / "barred")
    assert flown.outputs[-1].governor_status & GovernorStatus.TARGET_IN_CONE
    assert not any(output.on_target for output in flown.outputs)
    library = Library(CUBESAT, tmp_path / "passed")
    library.fly(LEVEL, np.array([0.1, 0, 0]), np.zeros(4), LEVEL)
    assert not library.output.on_target


def order(**orders):
    return lambda library: setattr(library, "orders", orders)


def test_the_ground_takes_a_wheel_out_of_use_and_puts_it_back(tmp_path):
    def target_at(time):
        return [Rotation.from_rotvec([1.0, 0.5, -1.0 if time < 45 else 1.0]).as_quat()]

    events = {5: order(disable_wheels=0b100), 6: order(), 220: order(enable_wheels=4), 221: order()}
    flown = fly_export(
        CUBESAT.replace({"simulation.duration": 75}), tmp_path, target_at, events=events
    )
    used = np.flatnonzero(flown.torques[:, 2])
    assert not np.any((used >= 5) & (used < 220))  # not even by a probe
    assert (used.min() < 5, used.max() > 225, flown.errors[[219, -1]].max() < 1e-4) == (True,) * 3
    told = [(output.failed_wheels, output.disabled_wheels) for output in flown.outputs]
    assert told[4:] == [(0, 0)] + [(4, 4)] * 215 + [(0, 0)] * 155


@pytest.mark.parametrize("name", ["cubesat_3u", "rest_to_rest"])
def test_an_order_stands_even_if_too_few_axes_remain(name, tmp_path):
    scenario = load_scenario(name, {"simulation.duration": 20})
    flown = fly_export(scenario, tmp_path, events={0: order(disable_wheels=0xF1)})
    assert (flown.torques[:, 0].any(), flown.torques[:, 1].any()) == (False, True)
    assert all(output.status & Status.UNDERACTUATED for output in flown.outputs)
    assert flown.outputs[-1].disabled_wheels == 1


@pytest.mark.parametrize(("given_for", "is_held"), [(0, False), (3, True), (1e9, True)])
def test_a_sun_cone_with_no_direction_says_so_and_guards_no_other_place(
    given_for, is_held, tmp_path
):
    still = {
        "initial.rate": None,
        "reference.pointing": dict.fromkeys(("target", "times", "axis", "second_axis")),
    }
    scenario = load_scenario("day_in_orbit", still | {"simulation.duration": 90})
    sun, tracker = cone_directions(scenario, np.zeros(1))[:, 0, 0], scenario.cones.body[:, 0]
    aim = sun if is_held else np.array([1.0, 0.0, 0.0])
    target = Rotation.align_vectors([aim], [tracker])[0].as_quat()

    def target_at(time):
        return target, STILL, STILL, sun * (time < given_for)

    flown = fly_export(scenario, tmp_path, target_at)
    flags = [bool(o.governor_status & GovernorStatus.NO_CONE_DIRECTION) for o in flown.outputs]
    assert flags == [step * scenario.period >= given_for for step in range(scenario.steps)]
    assert flown.errors[-1] > np.radians(35) if is_held else flown.errors[-1] < 1e-4


SI_PROGRAM = """#include <stdio.h>
#include "adcs_si.h"
int main(void) {
    smpc_si_input input = {0};
    smpc_si_output output;
    double given[15];
    while (fread(given, sizeof given, 1, stdin) == 1) {
        for (int i = 0; i < 4; ++i) {
            input.attitude[i] = (smpc_real)given[i];
            input.rate[i % 3] = (smpc_real)given[4 + i % 3];
            input.wheel_speed[i] = (smpc_real)given[7 + i];
            input.reference_attitude[i] = (smpc_real)given[11 + i];
        }
        adcs_fly_si(&input, &output);
        for (int i = 0; i < 4; ++i) printf("%.17g ", (double)output.torque[i]);
        printf("%u\\n", (unsigned)output.raw.status);
    }
}
"""


@pytest.mark.parametrize(("options", "error"), [(["-DSMPC_SI_DOUBLE"], 0.0), ([], 2e-6)])
def test_the_wrapper_in_si_units_flies_as_simulate_and_refuses_what_is_not_finite(
    options, error, tmp_path
):
    Library(CUBESAT, tmp_path)
    (tmp_path / "main.c").write_text(SI_PROGRAM)
    strict = ["-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Werror"]
    call("gcc", *strict, *options, *tmp_path.glob("*.c"), "-lm", "-o", tmp_path / "si")
    samples = list(Loop([CUBESAT]))
    rows = [np.vstack([*list(vars(s.measured).values())[:3], s.target.attitude]) for s in samples]
    spoilt = np.where(np.eye(15), [[np.nan], [np.inf], [-np.inf]] * 5, rows[5].T)
    np.concatenate([np.hstack(rows).T, spoilt]).tofile(tmp_path / "given")
    with (tmp_path / "given").open() as given:
        printed = np.array(call(tmp_path / "si", stdin=given).split(), float).reshape(-1, 5)
    torques = np.array([sample.command.torque[:, 0] for sample in samples])
    assert np.abs(printed[:-15, :4] - torques).max() <= error
    assert (printed[-15:, :4].any(), all(printed[-15:, 4] >= Status.INVALID_INPUT)) == (False, True)
