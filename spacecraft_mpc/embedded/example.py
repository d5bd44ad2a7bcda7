"""The flight of an export's example: the scenario's first moments, with its sky held still."""

from dataclasses import dataclass

import numpy as np

from ..guidance.targets import Targets, cone_directions
from ..model import attitude
from ..model.vectors import Array
from ..scenario import Scenario
from ..space import sky_of

_STAND_IN_TURN = np.array([[0.08], [-0.03], [-0.1]])  # rad; small enough for either formulation


@dataclass(frozen=True)
class ExampleFlight:
    scenario: Scenario
    target: Array
    target_rate: Array
    compliance: Array
    field: Array  # inertial
    cone_directions: Array  # (cones, 3)


def with_a_slew(scenario: Scenario) -> Scenario:
    """The scenario, given a target if it starts on its own, and with no tumble in orbit."""
    start = scenario.attitudes("initial")
    if scenario.has_orbit:  # a field that stands still cannot stop one
        scenario = scenario.replace({"initial.rate": None})
    if attitude.angle_between(start, scenario.attitudes("reference"))[0] > 0.01:
        return scenario
    axis = scenario.spacecraft.free_axis
    turn = _STAND_IN_TURN if axis is None else 0.1 * axis[:, None]
    return scenario.replace({"reference.quaternion": attitude.turned(start, turn)[:, 0]})


def example_flight(scenario: Scenario) -> ExampleFlight:
    """A pointing mode's target keeps the rate that it starts with."""
    slew, start = with_a_slew(scenario), np.zeros(1)
    target, rate = slew.attitudes("reference"), np.zeros((3, 1))
    if scenario.modes:
        first = Targets([slew]).at(0.0)
        target, rate = first.attitude, first.rate
    return ExampleFlight(
        slew,
        target.ravel(),
        rate.ravel(),
        scenario.spacecraft.turning(np.eye(3)),
        sky_of(scenario).field(start).ravel() if scenario.has_orbit else np.zeros(3),
        cone_directions(scenario, start)[..., 0].T,
    )
