"""Constrained spacecraft attitude control with reaction wheels, on a fixed-point MPC.

The names in `__all__` are the public Python API. The subpackages may change between releases.
"""

from .errors import InputError
from .scenario import Scenario, load_scenario
from .simulation.flying import simulate
from .simulation.metrics import Metrics, measure
from .simulation.trajectory import Trajectory
from .version import __version__

__all__ = [
    "InputError",
    "Metrics",
    "Scenario",
    "Trajectory",
    "__version__",
    "load_scenario",
    "measure",
    "simulate",
]
