"""The predictor alone, for whatever must steer the same state as the controller's core."""

import numpy as np

from ..core import layout
from ..core.scales import to_q30
from ..core.status import Status
from ..core.tables import GovernorTables
from ..model.signals import Command
from ..model.vectors import Array


class Predictor:
    def __init__(self, runs: int) -> None:
        self.histories = np.zeros(runs, layout.HISTORY)

    def advance(self, tables: GovernorTables, inputs: Array, last: Command) -> Array:
        """Call once a period. It replaces the inputs' measurements, and returns the latency."""
        if tables.predicts:
            torques = np.zeros((len(inputs), layout.MAX_WHEELS), np.int32)
            torques[:, : len(last.torque)] = to_q30(last.torque / tables.scales.torque_column).T
            # In real time the two may see different samples, and the controller's word holds.
            self.histories["latency"] = last.latency * layout.ONE
            tables.predict(self.histories, torques, wheel_news(last), inputs)
        return self.histories["latency"]

    def forget(self) -> None:
        self.histories[:] = np.zeros((), layout.HISTORY)


def wheel_news(command: Command) -> Array:
    """As `smpc_wheel_news`."""
    return command.failed_wheels | command.status & Status.DRIVES_IN_DOUBT.value
