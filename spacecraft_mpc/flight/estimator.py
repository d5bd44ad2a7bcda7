"""The estimator's object: a gyro and a sensor of attitude in, their estimates out."""

import numpy as np

from ..core import layout
from ..core.scales import to_unit
from ..core.tables import EstimatorTables
from ..model.vectors import Array
from .scaling import pack_inputs


class Estimator:
    """One design, flown on `runs` spacecraft at once. `status` holds the last step's flags."""

    def __init__(self, tables: EstimatorTables, runs: int = 1) -> None:
        self._tables, self._unit = tables, tables.scales.rate / layout.ONE
        self.estimates = np.zeros(runs, layout.ESTIMATE)
        self.status: Array = np.zeros(runs, dtype=int)

    def step(self, sample: Array, gyro: Array) -> tuple[Array, Array]:
        """Call once a period, for the attitude and the rate. A sample that is the last one again,
        or all zero, is none. Until there has been one, the attitude is all zero."""
        inputs = pack_inputs({"attitude": to_unit(sample), "rate": gyro / self._tables.scales.rate})
        self.status = self._tables.estimate(self.estimates, inputs).astype(int)
        return inputs["attitude"].T / layout.ONE, inputs["rate"].T * self._unit

    @property
    def bias(self) -> Array:
        """(3, runs), rad/s."""
        return self.estimates["bias"].T * self._unit

    def resume(self) -> None:
        """Start from the next sample, after a gap in the gyro's. The bias is kept."""
        self.estimates["attitude"] = self.estimates["sample"] = 0
