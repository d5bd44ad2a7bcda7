"""The torques of an orbit, against Basilisk's flight and against sums over a box's faces."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import simulate
from spacecraft_mpc.scenario.reading.torque_csv import TorqueSchedule
from spacecraft_mpc.simulation.flying import simulate_open_loop
from spacecraft_mpc.space.air import air_density
from support.orbits import in_orbit, reference, with_torquers
from support.tools import DATA

IDLE = TorqueSchedule(np.zeros(1), np.zeros((1, 4)))
BOX, CENTRE = np.array([0.1, 0.226, 0.34]), np.array([0.01, -0.02, 0.03])
TURN = Rotation.from_rotvec([0.4, -1.1, 0.7])


@pytest.mark.parametrize(("source", "degrees"), [("sgp4", 0.01), ("basilisk", 0.5)])
def test_gravity_gradient_librates_as_others_integrate_it(source, degrees):
    about = json.loads((DATA / "orbit/gravity_gradient.json").read_text())
    table = np.loadtxt(DATA / f"orbit/gravity_gradient_{source}.csv", delimiter=",", skiprows=1)
    changes = {"spacecraft.inertia": about["inertia"], "wheels.inertia": 1e-12}
    changes |= {"initial": {"quaternion": about["q0_xyzw"], "rate": about["w0_body_rad_s"]}}
    flight = simulate_open_loop(in_orbit("iss", 3000, **changes, **{"controller.period": 2}), IDLE)
    apart = Rotation.from_quat(flight.attitude[::50]).inv() * Rotation.from_quat(table[:, 1:5])
    assert np.degrees(apart.magnitude().max()) < degrees


def torque_at_the_start(**plant):
    """From the momentum of one short step; and the sky's first row, in the body frame."""
    changes = {"plant": {"gravity_gradient": False} | plant, "initial.quaternion": TURN.as_quat()}
    scenario = in_orbit("iss", 0.01, **changes, **{"controller.period": 0.01})
    scenario = scenario.replace({"orbit.air_density": plant.get("drag_coefficient", 0) and 3e-12})
    rate, row = simulate_open_loop(scenario, IDLE).rate[1], reference("iss")[1][0]
    sky = {name: np.array([row[name + axis] for axis in "xyz"]) for name in ("r", "v", "sun_", "b")}
    sky["v"] -= np.cross([0, 0, 7.292115e-5], sky["r"])
    seen = {name: TURN.inv().apply(vector) for name, vector in sky.items()}
    return scenario.spacecraft.free_inertia @ rate / 0.01, seen


def over_the_faces(towards, force):
    """The sum of moments, for `force(normal, cosine)` on a unit area of each face that is hit."""
    total = np.zeros(3)
    for normal in np.vstack([np.eye(3), -np.eye(3)]):
        if (cosine := normal @ towards) > 0:
            area = BOX.prod() / abs(normal @ BOX)
            total += np.cross(normal * BOX / 2 - CENTRE, area * force(normal, cosine))
    return total


def test_solar_pressure_and_drag():
    box = {"box": BOX, "centre_of_mass": CENTRE, "specular": 0.3, "diffuse": 0.25}
    light, sky = torque_at_the_start(**box)
    pressure, sun = 1361 / 299792458 * (149597870700 / 147249e6) ** 2, sky["sun_"]
    assert light == pytest.approx(
        over_the_faces(
            sun, lambda n, c: -pressure * c * (0.7 * sun + 2 * (0.3 * c + 0.25 / 3) * n)
        ),
        rel=1e-3,
    )
    both, _ = torque_at_the_start(**box, drag_coefficient=2.0)
    speed = np.linalg.norm(sky["v"])
    drag = over_the_faces(sky["v"] / speed, lambda _, c: -0.5 * 3e-12 * 2.0 * c * speed * sky["v"])
    assert both - light == pytest.approx(drag, rel=1e-3)


def test_there_is_no_sunlight_in_an_eclipse():
    plant = {"gravity_gradient": False, "box": BOX, "centre_of_mass": CENTRE}
    dark = {"orbit.start": "2026-12-15T10:00", "orbit.air_density": 0, "plant": plant}
    assert not simulate_open_loop(in_orbit("iss", 1, **dark), IDLE).rate.any()


def test_a_residual_dipole():
    torque, sky = torque_at_the_start(residual_dipole=[0.02, -0.01, 0.05])
    assert torque == pytest.approx(np.cross([0.02, -0.01, 0.05], sky["b"]), rel=1e-3)


def test_the_air_thins_through_its_table_and_beyond():
    density = air_density(np.array([200e3, 300e3, 420e3, 550e3, 900e3]), "mean")
    assert density[1:4] == pytest.approx([2.8e-11, 3.2e-12, 4.4e-13], rel=1e-9, abs=0)
    assert np.all(np.diff(density) < 0)


def test_the_dipoles_and_field_of_the_trajectory_account_for_all_its_momentum():
    changes = {"initial.wheel_speeds": [300, -100, 200, 50], "plant.gravity_gradient": False}
    scenario = with_torquers("sso", 300, **changes)
    flight, craft = simulate(scenario), scenario.spacecraft
    turns = Rotation.from_quat(flight.attitude)
    stored = flight.wheel_speeds * craft.wheel_inertia @ craft.wheel_axes.T
    momentum = turns.apply(flight.rate @ craft.inertia + stored)
    impulse = turns.apply(np.cross(flight.dipoles, flight.field))[:-1].sum(axis=0) * scenario.period
    assert np.linalg.norm(impulse) > 1e-3
    assert momentum[-1] - momentum[0] == pytest.approx(impulse, abs=3e-6)


def test_basilisk_as_the_plant_feels_the_same():
    pytest.importorskip("Basilisk")
    scenario = with_torquers("iss", 20, **{"initial.wheel_speeds": 300})
    ours, theirs = (
        simulate(scenario.replace({"simulation.backend": b})) for b in ("builtin", "basilisk")
    )
    assert np.abs(ours.wheel_speeds[-1] - 300).max() > 1
    assert theirs.wheel_speeds[-1] == pytest.approx(ours.wheel_speeds[-1], abs=1e-2)
