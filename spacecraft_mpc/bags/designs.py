"""Which tables a replay flies: the bag's own if it can, and else those of a new design."""

from collections.abc import Callable, Mapping
from typing import Any

from ..core import stored
from ..core.tables import Tables
from ..design.released import released_tables
from ..flight.assembly import design_tables, host_arithmetic
from ..flight.controller import Arithmetic
from ..flight.fixed_point import FixedPointArithmetic
from ..messages import topics
from ..messages.reports import ControllerReport
from ..scenario import Scenario
from ..scenario.table import PARAMETERS
from .flight import BagFlight

Designer = Callable[[Scenario], Tables]

_NOT_DESIGN = (
    "initial",
    "reference",
    "plant",
    "faults",
    "simulation",
    "requirements",
    "dispersions",
)
_DESIGN_KEYS = [key for key in PARAMETERS if not key.startswith((*_NOT_DESIGN, "format_version"))]


def designers(flight: BagFlight) -> list[Designer]:
    """The designs that may have flown a bag without tables, the likeliest first."""
    if not (description := flight.recording.description):
        return [design_tables, released_tables]
    return [released_tables if description.bag_format == 1 else design_tables]


class Designs:
    """The bag's tables are passed over if the user has asked for another scenario."""

    def __init__(self, flight: BagFlight, overrides: Mapping[str, Any], designer: Designer) -> None:
        self._flight, self.overrides, self._designer = flight, overrides, designer
        recording = flight.recording
        self._texts = {stored.name_of(text): text for text in recording.texts(topics.TABLES)}
        own = recording.scenario(None, {}) if recording.description else flight.scenario
        self.is_as_flown = not overrides and all(own[k] == flight.scenario[k] for k in _DESIGN_KEYS)

    def arithmetic(self, report: ControllerReport) -> Arithmetic:
        """On the host, for the step that this report describes."""
        notes = self._flight.recording.notes
        if self.is_as_flown and report.tables:
            try:
                return FixedPointArithmetic(stored.from_json(self._texts[report.tables]))
            except (KeyError, ValueError) as error:
                cause = error if isinstance(error, ValueError) else "they are missing or damaged"
                notes.append(
                    f"The tables were designed anew, as the bag's cannot be used: {cause}."
                )
        scenario = self._flight.scenario.replace({**report.changes, **self.overrides})
        if scenario["controller.arithmetic"] == "float":
            return host_arithmetic(scenario)
        return FixedPointArithmetic(self._designer(scenario))
