"""Files as people write them."""

import tracemalloc

import pytest

from spacecraft_mpc import InputError, load_scenario
from spacecraft_mpc.scenario.reading.loading import parse_scenario
from spacecraft_mpc.scenario.reading.torque_csv import read_torques
from support.tools import ROOT

SMALL = """/**:
  ros__parameters:
    spacecraft.inertia: [0.04, 0.04, 0.01]
    wheels: {inertia: 1.0e-5, max_torque: 1.0e-3, max_speed_rpm: 6000.0}
"""


def parse(text, **overrides):
    return parse_scenario(text, "mine.yaml", overrides)


def test_what_is_inherited_from_the_paper_is_warned_of_by_key(cli, tmp_path):
    (path := tmp_path / "mine.yaml").write_text(SMALL.replace("max_torque: 1.0e-3, ", ""))
    status, _, error = cli("export", path, "--out", tmp_path / "c")
    assert (status, error.count("warning")) == (0, 1)
    assert "wheels.max_torque: is not given, so it is the paper's 1 N m" in error
    path.write_text("# to do\n")
    assert "sets nothing" in cli("simulate", path, "--set", "simulation.duration=1")[2]


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda p: p.stem)
def test_no_shipped_scenario_draws_a_warning(path):
    assert load_scenario(path).warnings == []


def test_other_nodes_blocks_are_passed_over_and_our_options_are_taken():
    driver = "imu_driver:\n  ros__parameters: {port: /dev/ttyUSB0, use_sim_time: true, rate: 5}\n"
    control = (ROOT / "examples" / "forward_controller.yaml").read_text()
    ours = "/sat/controller:\n  ros__parameters: {autostart: false, use_sim_time: false}\n"
    assert parse(SMALL + driver + control).autostart
    scenario = parse(SMALL + driver + ours).replace({"simulation.seed": 1})
    assert (scenario.autostart, scenario["wheels.max_torque"]) == (False, (1e-3,) * 3)


@pytest.mark.parametrize("node", ["controller", "my_adcs"])
def test_a_misspelt_key_of_ours_is_refused_under_any_node(node):
    with pytest.raises(InputError, match=r"did you mean constraints\.max_rate\?"):
        parse(f"{SMALL}{node}:\n  ros__parameters:\n    constraints: {{max_rat: 1}}\n")


def test_momentum_stands_for_the_inertia_or_the_speed_once():
    scenario = parse("wheels: {max_momentum: 0.03, max_speed: 600}")
    assert scenario["wheels.inertia"] == pytest.approx([5e-5] * 3)
    assert (
        scenario.replace({"wheels.max_speed": 300})["wheels.inertia"] == scenario["wheels.inertia"]
    )
    assert parse("wheels: {max_momentum: 0.03, inertia: 1e-4}")["wheels.max_speed"] == (300,) * 3
    assert "wheels.max_speed: is not given" in str(parse("wheels.max_momentum: 0.03").warnings)
    with pytest.raises(InputError, match="give two of the three"):
        parse("wheels: {max_momentum: 0.03, inertia: 1e-4, max_speed: 600}")


def test_axes_as_columns_and_wheels_as_a_list_mean_the_same():
    columns = parse("wheels.axes: [[1, 0, 0, 1], [0, 1, 0, 2], [0, 0, 1, 3]]")
    rows = ([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 2, 3])
    wheels = [f"{{axis: {row}, max_torque: {i + 1}, name: w{i}}}" for i, row in enumerate(rows)]
    listed = parse(f"wheels: [{', '.join(wheels)}]")
    assert columns["wheels.axes"] == listed["wheels.axes"] == tuple(x for row in rows for x in row)
    assert (listed["wheels.max_torque"], listed.wheel_names[3]) == ((1, 2, 3, 4), "w3")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wheels: [{axis: [1, 0, 0], inertia: 1}, {axis: [0, 1, 0]}]", "wheel 2 lacks inertia"),
        ("wheels: {left: {axis: [1, 0, 0]}}", "write wheels: [{axis"),
        ("wheels: [1, 2, 3]", "one mapping a wheel"),
        ("wheels.max_torque:", "has no value"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_way_to_write_it(text, words):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        (["wheels.max_torque=1e5"], "wheels.max_torque"),
        (["wheels.max_torque=1e5", "controller.formulation=paper"], "wheels.max_torque"),
        (["wheels.max_speed=1e9", "wheels.inertia=1e-3"], "wheels.max_speed"),
    ],
)
def test_limits_too_wide_to_resolve_are_refused_with_the_cause(settings, key, cli):
    status, _, error = cli("simulate", "cubesat_3u", *(w for s in settings for w in ("--set", s)))
    assert (status, f"{key}: " in error, "one bit" in error) == (2, True, True)


def test_blank_lines_cost_no_more_than_their_size(tmp_path):
    (path := tmp_path / "torques.csv").write_text("t,torque_1\n" + "\n" * 4_000_000 + "0,x\n")
    tracemalloc.start()
    with pytest.raises(InputError, match="line 4000002: torque_1"):
        read_torques(path, 1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (64 << 20) + 3 * 4_000_000  # the read reserves the limit, and leaves it untouched
