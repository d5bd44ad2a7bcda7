"""`upload` on the ground, and NAME_load in an export that flies a plant of the tests' own."""

import json
import struct
import subprocess
import zlib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core.image import Refusal
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.exported import read_export
from spacecraft_mpc.embedded.toolchain import footprints
from spacecraft_mpc.embedded.upload import design_upload
from spacecraft_mpc.simulation.loop import Loop
from support.cones import with_cones
from support.firmware import Library, fly_export
from support.tools import DATA, ROOT, build_sanitised, needs_boards, unpack

CUBESAT = load_scenario("cubesat_6u", {"simulation.duration": 40})
CONE = load_scenario("sun_avoidance", {"governor.path": "eigenaxis", "simulation.duration": 90})
TENSOR = [0.06, 0.002, -0.001, 0.002, 0.055, 0.001, -0.001, 0.001, 0.011]


def image(scenario, folder):
    return design_upload(scenario, read_export(folder)).image


def loading(scenario):
    def load(library):
        assert library.load(image(scenario, library.folder)) == 0

    return load


def sealed(words):
    return words + struct.pack("<I", zlib.crc32(words))


@pytest.mark.parametrize("name", ["star_tracker", "day_in_orbit", "turntable", "all_constraints"])
def test_loading_the_exported_scenario_at_every_step_changes_no_bit(name, tmp_path):
    scenario = load_scenario(name)
    scenario = scenario.replace({"simulation.duration": 100 * scenario.period})
    library = Library(scenario, tmp_path)
    same = image(scenario, tmp_path)
    for sample in Loop([scenario]):
        assert library.load(same) == 0
        assert np.array_equal(library.follow(sample), sample.command.torque[:, 0])


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("cubesat_6u", {"spacecraft.inertia": [0.3, 0.28, 0.1], "wheels.max_torque": 1.2e-3}),
        ("cubesat_6u", {"spacecraft.inertia": [0.08, 0.06, 0.04], "wheels.max_speed": 200.0}),
        ("cubesat_3u", {"spacecraft.inertia": TENSOR, "controller.flight.bandwidth": 1.0}),
        ("rest_to_rest", {"wheels.max_torque": 0.5}),
    ],
)
def test_an_upload_flies_as_an_export_of_it_would_on_the_old_full_scales(name, change, tmp_path):
    old = load_scenario(name, {"plant.inertia": change.get("spacecraft.inertia")})
    new = old.replace(change)
    loaded = fly_export(old, tmp_path / "old", events={0: loading(new)})
    exported = fly_export(new, tmp_path / "new")
    assert loaded.errors == pytest.approx(exported.errors, abs=2e-5)
    assert np.abs(loaded.torques).max() <= new["wheels.max_torque"][0]
    assert loaded.errors[-1] < 1e-4


def test_the_true_inertia_in_mid_slew_takes_over_smoothly(tmp_path):
    heavy = CUBESAT.replace({"plant.inertia": 1.15 * CUBESAT.spacecraft.inertia})
    true = heavy.replace({"spacecraft.inertia": heavy["plant.inertia"]})
    before, after = (
        fly_export(heavy, tmp_path / str(len(events)), events=events)
        for events in ({}, {20: loading(true)})
    )
    assert after.torques[20] == pytest.approx(after.torques[19], abs=2e-4)
    assert after.settling_steps() == pytest.approx(before.settling_steps(), abs=5)
    assert after.outputs[20].tables_checksum != after.outputs[19].tables_checksum


def test_a_cone_that_is_moved_and_widened_is_held(tmp_path):
    direction = np.array([-0.7, -0.6, 0.4])
    moved = CONE.replace({"constraints.keep_out": {"direction": direction, "angle_deg": 35}})
    least = []
    for events in ({}, {3: loading(moved)}):
        attitudes = fly_export(CONE, tmp_path / str(len(events)), events=events).attitudes
        cosines = Rotation.from_quat(attitudes).apply([0, 0, 1]) @ direction
        least.append(np.degrees(np.arccos(cosines.max() / np.linalg.norm(direction))))
    assert least[0] < 35 < least[1]


def test_the_board_refuses_each_kind_of_bad_upload_and_flies_on_unchanged(tmp_path):
    library = Library(CUBESAT, tmp_path / "own")
    good = image(CUBESAT.replace({"wheels.max_torque": 1e-3}), library.folder)
    export(CUBESAT, tmp_path / "renamed", "other")
    export(CUBESAT.replace({"wheels.inertia": 7e-5}), tmp_path / "sister", "adcs")
    bad = [
        (b"", Refusal.WRONG_SIZE),
        (good[:-4], Refusal.WRONG_SIZE),
        (good + bytes(4), Refusal.WRONG_SIZE),
        (good[:99] + bytes([good[99] ^ 1]) + good[100:], Refusal.DAMAGED),
        (sealed(good[:4] + struct.pack("<I", 2) + good[8:-4]), Refusal.OTHER_FORMAT),
        (library.save(), Refusal.OTHER_FORMAT),
        (image(CUBESAT, tmp_path / "renamed"), Refusal.OTHER_EXPORT),
        (image(CUBESAT, tmp_path / "sister"), Refusal.OTHER_EXPORT),
        (sealed(good[:28] + struct.pack("<I", 9) + good[32:-4]), Refusal.OUT_OF_RANGE),
    ]
    for step, sample in enumerate(Loop([CUBESAT])):
        upload, reason = bad[step % len(bad)]
        assert library.load(upload) == reason
        assert np.array_equal(library.follow(sample), sample.command.torque[:, 0])


@pytest.mark.parametrize(
    ("scenario", "rounds"),
    [
        (
            load_scenario(
                "all_constraints", {"controller.solver": "gpd", "controller.max_iterations": 9}
            ),
            8000,
        ),
        (load_scenario("star_tracker", {"controller.flight.failure_tables": True}), 8000),
        (load_scenario("turntable"), 20_000),
        (with_cones(load_scenario("day_in_orbit", {"constraints.max_rpy": 2}), 1, 2, 1), 20_000),
    ],
    ids=["paper-gpd", "estimator", "free-axis", "cones-zone-torquers"],
)
def test_no_upload_or_saved_state_gets_past_the_sanitisers(scenario, rounds, tmp_path):
    export(scenario, tmp_path, "adcs")
    sources = [ROOT / "test/tables/upload_fuzzer.c", *tmp_path.glob("*.c")]
    options = [f"-I{tmp_path}", f"-I{ROOT}/test/support", *sources, "-lm"]
    program = build_sanitised(tmp_path / "fuzz", *options)
    upload = image(
        scenario.replace({"wheels.max_speed": 1.2 * scenario.spacecraft.max_speed}), tmp_path
    )
    result = subprocess.run([program, str(rounds)], input=upload, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    taken, *refused, _ = map(int, result.stdout.split())
    assert taken > rounds / 10
    assert all(refused)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("cubesat_6u", "wheels.max_torque=3e-3"),
        ("cubesat_6u", "wheels.max_speed=2000"),
        ("cubesat_6u", "spacecraft.inertia=[0.02,0.02,0.01]"),
        ("cubesat_6u", "controller.period=0.1"),
        ("cubesat_6u", "controller.horizon=4"),
        ("cubesat_6u", "controller.max_iterations=50"),
        ("cubesat_6u", "wheels.command=speed"),
        ("cubesat_6u", "wheels.max_torque_rate=0.01"),
        ("cubesat_6u", "wheels.axes=[1,0,0,0,1,0,0,0,1]"),
        ("cubesat_6u", "constraints.max_rpy=1"),
        ("cubesat_6u", "sensors.delay=1"),
        ("cubesat_6u", "sensors.attitude_period=1"),
        ("cubesat_6u", "controller.flight.failure_tables=true"),
        ("sun_avoidance", "constraints.keep_out.angle=[0.6,0.2]"),
        ("day_in_orbit", "magnetorquers.max_dipole=0.5"),
        ("day_in_orbit", "constraints.keep_out.source=nadir"),
    ],
)
def test_the_ground_names_the_key_that_needs_a_new_export(name, change, exports, cli, tmp_path):
    harmless = "governor.torque_fraction=0.9"
    arguments = ["--for", exports(name), "--out", tmp_path / "up", "--set", harmless]
    status, _, error = cli("upload", name, *arguments, "--set", change)
    assert (status, f": {change.split('=')[0]}: needs a new export" in error) == (2, True), error
    assert not (tmp_path / "up").exists()
    assert cli("upload", name, *arguments)[0] == 0


def test_a_first_cone_is_named_though_its_keys_only_count_together(exports, cli, tmp_path):
    arguments = ["--for", exports("cubesat_6u"), "--out", tmp_path / "up"]
    status, _, error = cli("upload", "sun_avoidance", *arguments, "--set", "wheels.max_torque=1e-3")
    assert (status, "constraints.keep_out.body" in error, "max_torque" in error) == (2, True, False)


def test_a_folder_that_is_no_export_of_this_release_is_refused(exports, cli, tmp_path):
    def error(folder, out=tmp_path / "up"):
        status, _, error = cli("upload", "cubesat_6u", "--for", folder, "--out", out)
        assert status == 2
        return error

    assert "no export.json" in error(tmp_path)
    assert "takes no upload" in error(unpack(DATA / "formats/2/export.tar.gz", tmp_path) / "export")
    assert "is not overwritten" in error(exports("cubesat_6u"), exports("cubesat_6u") / "smpc_io.h")
    manifest = json.loads((exports("cubesat_6u") / "export.json").read_text())
    scales = manifest["scales"] | {"torque": [1.0] * 4}
    for key, value in (("checksum", 1), ("config", {"ROWS": 10**9}), ("scales", scales)):
        (tmp_path / "export.json").write_text(json.dumps(manifest | {key: value}))
        assert "is damaged" in error(tmp_path)


@needs_boards
def test_firmware_that_never_loads_pays_no_ram_for_it(exports):
    plain, loading = footprints(exports("cubesat_6u"), BOARDS["cortex-m3"], "adcs")
    assert plain.state < 1000 < 7000 < loading.state


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    root = tmp_path_factory.mktemp("exports")

    def folder(name):
        if not (root / name).exists():
            export(load_scenario(name), root / name, "adcs")
        return root / name

    return folder
