"""Which tables a replay flies: the bag's own if it can, and else those of a new design."""

from collections.abc import Callable, Mapping
from typing import Any

from ..core import stored
from ..core.tables import Tables
from ..design.control.design import Design, design_controller
from ..design.control.quantise import quantise
from ..design.released import released_design
from ..flight.assembly import arithmetic_for
from ..flight.controller import Arithmetic
from ..flight.fixed_point import FixedPointArithmetic
from ..messages import topics
from ..messages.reports import ControllerReport
from ..scenario import Scenario
from ..scenario.checks.rigs import needs_flight
from ..scenario.schema.table import PARAMETERS
from .flight import BagFlight

Designer = Callable[[Scenario], tuple[Design, Tables]]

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
    if needs_flight(flight.scenario):
        return [_current_design]
    if not (description := flight.recording.description):
        return [_current_design, released_design]
    return [released_design if description.bag_format == 1 else _current_design]


def _current_design(scenario: Scenario) -> tuple[Design, Tables]:
    design = design_controller(scenario)
    return design, quantise(design)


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
        return arithmetic_for(*self._designer(scenario))
