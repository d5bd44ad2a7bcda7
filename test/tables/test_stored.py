import json
import random

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout, stored
from spacecraft_mpc.design.tables import design_tables
from spacecraft_mpc.flight.computer import Computer


@pytest.mark.parametrize("name", ["wheel_failure", "all_constraints", "star_tracker", "turntable"])
def test_tables_come_back_whole(name):
    tables = design_tables(load_scenario(name, {"constraints.max_rpy": 2}))
    again = stored.from_json(stored.to_json(tables))
    assert again.struct == tables.struct
    assert (again.scales, again.residual_unit) == (tables.scales, tables.residual_unit)


def test_damaged_tables_are_refused_or_stay_within_their_arrays():
    text, rng, refused = (
        stored.to_json(design_tables(load_scenario("star_tracker"))),
        random.Random(0),
        0,
    )
    inputs = np.zeros(1, layout.INPUT)
    inputs["attitude"][0, 3] = inputs["reference_attitude"][0, 0] = layout.ONE
    for _ in range(1500):
        tree = branch = json.loads(text)
        while isinstance(branch, (dict, list)) and branch:
            parent = branch
            key = rng.choice(list(branch) if isinstance(branch, dict) else range(len(branch)))
            branch = parent[key] if rng.random() < 0.9 else None
        parent[key] = rng.choice([-1, 0, 9, 41, 2000, 2**31 - 1, 2**40, None, "x", [], [1] * 99])
        try:
            tables = stored.from_json(json.dumps(tree))
        except ValueError:
            refused += 1
            continue
        output = Computer(tables).execute(layout.Stage.WHOLE_LOOP, inputs)
        assert np.abs(output["torque"]).max() <= layout.ONE
    assert 500 < refused < 1400
