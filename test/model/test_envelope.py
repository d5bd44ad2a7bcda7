import numpy as np
import pytest

from spacecraft_mpc.model.envelope import Envelope, reach
from support.spacecraft import envelope_limit, random_spacecraft


@pytest.mark.parametrize("wheels", range(3, 9))
@pytest.mark.parametrize("failed", [False, True])
def test_reach_equals_a_linear_program(wheels, failed):
    craft = random_spacecraft(wheels, wheels).spacecraft
    limits = craft.max_torque * (np.arange(wheels) >= (failed and wheels > 3))
    envelope = Envelope(craft.wheel_axes)
    directions = np.random.default_rng(0).normal(size=(3, 5))
    found = reach(envelope.faces(limits[:, None]), envelope.heights(directions))
    assert found == pytest.approx(
        [envelope_limit(craft.wheel_axes, limits, d) for d in directions.T]
    )
