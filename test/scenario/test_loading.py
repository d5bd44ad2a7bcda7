import math

import numpy as np
import pytest

from spacecraft_mpc import InputError, Scenario, load_scenario
from spacecraft_mpc.scenario import parse_overrides, shipped_scenarios

PLAIN = """# Messung in kg m², 20 °C
/**:
  ros__parameters:
    spacecraft:
      inertia: [3.0, 0.1, 0.0, 0.1, 2.0, 0.0, 0.0, 0.0, 2.0]
    wheels:
      inertia: [0.001, 0.001, 0.001]
      max_speed: 100.0
"""


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8"):
        path = tmp_path / "mine.yaml"
        path.write_bytes(text.encode(encoding))
        return load_scenario(path)

    return load_text


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_the_same(load, encoding, newline):
    assert load(PLAIN.replace("\n", newline), encoding).to_yaml() == load(PLAIN).to_yaml()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[0.001, 0.001, 0.001]", "1e-3"),
        ("[0.001, 0.001, 0.001]", "[&j 1E-3, *j, .001]"),
        ("100.0", "0100"),
        ("100.0", "'100'"),
        ("[3.0, 0.1, 0.0, 0.1, 2.0, 0.0, 0.0, 0.0, 2.0]", "[[3, 0.1, 0], [0.1, 2, 0], [0, 0, 2]]"),
        (
            "    spacecraft:\n      inertia",
            "    use_sim_time: true\n    plant:\n    spacecraft.inertia",
        ),
        ("/**:", "controller:"),
    ],
)
def test_spellings_read_the_same(load, old, new):
    assert load(PLAIN.replace(old, new)).to_yaml(resolved=True) == load(PLAIN).to_yaml(
        resolved=True
    )


@pytest.mark.parametrize(
    "text", ["", "# nothing\n", "/**:\n  ros__parameters:\n", "/**:\n  ros__parameters: {}"]
)
def test_an_empty_scenario_is_the_papers_spacecraft_at_rest(load, text):
    scenario = load(text)
    assert np.diag(scenario.spacecraft.free_inertia).tolist() == [3000, 1500, 2000]
    assert scenario.attitudes("reference").ravel().tolist() == [0, 0, 0, 1]


def test_degrees_and_rpm_have_keys_of_their_own():
    scenario = Scenario({"reference.rpy_deg": [180, 0, 0], "wheels.max_speed_rpm": 60})
    assert scenario["reference.rpy"] == pytest.approx((math.pi, 0, 0))
    assert scenario["wheels.max_speed"] == pytest.approx((2 * math.pi,) * 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wheels: {max_torqe: 1}", "wheels.max_torqe: unknown key; did you mean wheels.max_torque"),
        ("period: 1", "did you mean controller.period"),
        ("wheels: {inertia: 1, inertia: 2}", "wheels.inertia: duplicate key"),
        ("wheels: {inertia: 1}, wheels.inertia: 2", "wheels.inertia: duplicate key"),
        ("wheels.max_speed: 1, wheels.max_speed_rpm: 2", "given twice"),
        ("wheels.max_torque: .nan", "wheels.max_torque: must be finite"),
        ("initial.rate: [0, -.inf, 0]", "initial.rate: must be finite"),
        ("controller.period: 1e999", "controller.period: must be finite"),
        ("controller.period: '0,5'", "must be a number"),
        ("controller.period: true", "must be a number"),
        ("controller.period: ", "has no value"),
        ("wheels.max_torque: 0", "wheels.max_torque: must be from"),
        ("wheels.max_torque: [1, 2]", "has 2 values, but wheels.axes has 3"),
        ("wheels: 3", "is a section"),
        ("spacecraft.inertia: [1000, 1000, 3000]", "triangle inequality"),
        ("spacecraft.inertia: [1000, -1000, 1000]", "must be positive"),
        ("spacecraft.inertia: [900, 1, 0, 2, 900, 0, 0, 0, 900]", "not symmetric"),
        ("spacecraft.inertia: [[1, 0], [0, 1]]", "row 1 needs 3"),
        ("spacecraft.inertia: [10, 10, 10]", "must exceed wheels.inertia"),
        ("plant.inertia: [100, 100, 1000]", "plant.inertia: is unphysical"),
        ("wheels.axes: [1, 0, 0, 0, 1, 0, 1, 1, 0]", "do not span space"),
        ("wheels.axes: [1, 0, 0, 0, 1, 0, 0, 0, 0]", "wheel 3 has no length"),
        (f"wheels.axes: {[1, 0, 0] * 9}", "3 to 8 wheels, not 9"),
        ("wheels.names: [a, a, b]", "same name"),
        ("initial: {rpy: [0, 0, 0], quaternion: [0, 0, 0, 1]}", "not both"),
        ("reference.quaternion: [0, 0, 0, 0]", "unit length"),
        ("reference.waypoints: {times: [2, 1], rpy: [0, 0, 0, 0, 0, 0]}", "must increase"),
        ("reference.waypoints.times: [1]", "1 values for 0 waypoints"),
        ("faults.wheel_failure: {wheel: 4}", "only 3 wheels"),
        ("faults.wheel_failure: {time: 4}", "which wheel"),
        ("constraints.max_rpy: -0.1", "must be above"),
        ("constraints.polytope.upper: 1", "needs controller.formulation: paper"),
        ("controller.horizon: 51", "from 1 to 50"),
        ("controller.horizon: 2.5", "whole number"),
        ("controller.horizon: 1", "must not exceed controller.horizon"),
        ("controller.formulation: Paper", "one of flight, paper"),
        (
            "controller.formulation: paper, wheels.axes: [0,1,0, 1,0,0, 0,0,1]",
            "on the body's x, y and z",
        ),
        ("simulation.duration: 1e9", "limit of 2000000 periods"),
        ("unheard_of: 1, format_version: 2", "format_version: is newer"),
    ],
)
def test_errors_name_the_file_the_key_and_the_cause(load, text, words):
    with pytest.raises(InputError, match=r"mine\.yaml: ") as error:
        load(f"/**: {{ros__parameters: {{{text}}}}}")
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#" * 300_000, "larger than the limit"),
        ("a: " + "[" * 100_000, "nest(ed deeper|ing depth)"),
        ("a: " + "[" * 20 + "]" * 20, "nested deeper"),
        ("a: &a [*a]", "expands beyond"),
        (
            "a: &a0 [x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} {[f'*a{i}'] * 9}\n" for i in range(9)).replace("'", ""),
            "expands beyond",
        ),
        ("a:\n\tb: 1", "line 2: invalid YAML"),
        ("- 1", "not a ROS 2 parameter file"),
        ("\x01\x02", "invalid YAML"),
        (
            "a: {ros__parameters: {wheels.inertia: 1}}\nb: {ros__parameters: {wheels.inertia: 2}}",
            "different nodes",
        ),
    ],
    ids=lambda value: value[:12].encode("unicode_escape").decode(),
)
def test_files_beyond_the_limits_are_refused(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_an_override_replaces_the_other_form_of_attitude_and_null_restores_the_default():
    overrides = parse_overrides(["reference.quaternion=[1, 0, 0, 0]", "wheels.max_torque=null"])
    scenario = load_scenario("rest_to_rest", overrides)
    assert (scenario["reference.rpy"], scenario["wheels.max_torque"]) == (None, (1.0, 1.0, 1.0))


@pytest.mark.parametrize("name", shipped_scenarios())
def test_scenarios_round_trip_exactly(name, load):
    scenario = load_scenario(name)
    for resolved in (False, True):
        assert load(scenario.to_yaml(resolved)).to_yaml(True) == scenario.to_yaml(True)
