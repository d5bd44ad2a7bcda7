"""From scenarios to the plant's structs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from ..model.earth import EARTH_GM
from ..model.vectors import TINY, Array
from ..scenario import Scenario
from . import layout


class _Batch:
    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.scenarios, self.shared = scenarios, scenarios[0]

    def __call__(self, key: str, default: Any = None) -> Array:
        """A key's value for each run. A default that is text is another key."""
        values = [scenario[key] for scenario in self.scenarios]
        for run in [run for run, value in enumerate(values) if value is None]:
            values[run] = self.scenarios[run][default] if isinstance(default, str) else default
        return np.array(values)


def create_plants(scenarios: Sequence[Scenario]) -> Array:
    """The runs share their numbers of wheels and torquers, `wheels.command` and any orbit."""
    each, plants = _Batch(scenarios), np.zeros(len(scenarios), layout.PLANT)
    shared, count = each.shared, each.shared.wheel_count
    plants["wheel_count"], plants["takes_speeds"] = count, shared.takes_speeds
    plants["is_in_orbit"] = shared.has_orbit
    plants["off_from"] = each("faults.drives_off.time")
    plants["off_until"] = plants["off_from"] + each("faults.drives_off.duration")
    _set_body(plants["body"], each)
    _set_exposure(plants["exposure"], each)
    _set_wheels(plants["wheel"][:, :count], plants["body"], each)
    plants["is_lagging"] = (plants["wheel"]["lag"] > TINY).any(axis=1)
    _set_sensors(plants["sensors"], each)

    state, freedom = plants["state"], shared.spacecraft.freedom
    state["attitude"] = [scenario.attitudes("initial")[:, 0] for scenario in scenarios]
    state["rate"] = (freedom * each("initial.rate")[:, None]).sum(axis=2)
    state["wheel_speeds"][:, :count] = each("initial.wheel_speeds")
    return plants


def _set_body(body: Any, each: _Batch) -> None:
    crafts, count = [s.true_spacecraft for s in each.scenarios], each.shared.wheel_count
    free_inertia = np.array([craft.free_inertia for craft in crafts])
    body["inertia"] = [craft.inertia for craft in crafts]
    if each.shared.spacecraft.free_axis is None:
        body["compliance"] = np.linalg.inv(free_inertia)
    else:
        body["compliance"] = [craft.turning(np.eye(3)) for craft in crafts]
    body["least_inertia"] = np.linalg.eigvalsh(free_inertia)[:, 0]
    body["axes"][:, :count] = [craft.wheel_axes.T for craft in crafts]
    body["wheel_inertia"][:, :count] = each("wheels.inertia")
    body["step_angle"] = each("simulation.step_angle")


def _set_exposure(exposure: Any, each: _Batch) -> None:
    exposure["external_torque"] = each("plant.external_torque")
    exposure["imbalance"] = each("plant.imbalance")
    if not each.shared.has_orbit:
        return
    exposure["gravity_gradient"] = 3.0 * EARTH_GM * each("plant.gravity_gradient")
    edges = each("plant.box", (0.0, 0.0, 0.0))
    exposure["faces"] = np.roll(edges, 1, axis=1) * np.roll(edges, 2, axis=1)
    exposure["lever"] = -each("plant.centre_of_mass")
    for name in ("drag_coefficient", "specular", "diffuse", "residual_dipole"):
        exposure[name] = each(f"plant.{name}")
    axes, limits = each.shared.torquers
    exposure["torquer_count"] = count = len(limits)
    exposure["torquer_axes"][:, :count], exposure["max_dipole"][:, :count] = axes.T, limits


def _set_wheels(wheels: Any, body: Array, each: _Batch) -> None:
    count = wheels.shape[1]
    wheels["max_torque"], wheels["max_speed"] = each("wheels.max_torque"), each("wheels.max_speed")
    left = each("wheels.torque_at_max_speed", "wheels.max_torque")
    wheels["droop"] = np.maximum(1.0 - left / wheels["max_torque"], 0.0)
    wheels["coulomb"] = each("wheels.coulomb_friction")
    wheels["viscous"] = each("wheels.viscous_friction")
    axes = body["axes"][:, :count]
    coupling = (axes[..., None] * body["compliance"][:, None] * axes[:, :, None]).sum(axis=(2, 3))
    wheels["response"] = 1.0 / body["wheel_inertia"][:, :count] + coupling
    wheels["lag"] = each("plant.wheel_time_constant", "wheels.time_constant") + TINY
    is_doomed = each("faults.wheel_failure.wheel")[:, None] == np.arange(1, count + 1)
    wheels["fails_at"] = np.where(is_doomed, each("faults.wheel_failure.time")[:, None], np.inf)
    outage = each("faults.wheel_failure.duration", np.inf)
    wheels["repaired_at"] = wheels["fails_at"] + outage[:, None]


def _set_sensors(sensors: Any, each: _Batch) -> None:
    scale = each("plant.noise_scale")
    sensors["attitude_noise"] = scale * each("sensors.attitude_noise")
    sensors["rate_noise"] = scale * each("sensors.rate_noise")
    sensors["speed_noise"] = scale * each("sensors.wheel_speed_noise")
    sensors["field_noise"] = scale * each("sensors.field_noise")
    sensors["rate_bias"] = each("sensors.rate_bias")
    sensors["resolution"] = each("sensors.wheel_speed_resolution")
    sensors["outlier_bar"] = ndtri(each("faults.attitude_outliers"))
    sensors["blind_from"] = each("faults.attitude_dropout.time")
    sensors["blind_until"] = sensors["blind_from"] + each("faults.attitude_dropout.duration")
    sensors["delay"] = each("plant.delay", "sensors.delay")
