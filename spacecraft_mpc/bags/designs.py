"""Which core a replay flies, and on which tables: the bag's own if it can, else a new design."""

from collections.abc import Mapping
from typing import Any

from ..core import stored
from ..errors import InputError
from ..flight.assembly import create_computer
from ..flight.computer import AnyComputer, Computer
from ..messages import topics
from ..messages.reports import ControllerReport
from ..released.computer import CORES, Core
from ..scenario.schema.table import PARAMETERS, shapes_design
from .flight import BagFlight

_CORES = {
    stored.CORE: Core(create_computer, lambda text: Computer(stored.from_json(text))),
    **CORES,
}


def cores_of(flight: BagFlight, report: ControllerReport) -> list[str]:
    """The core that a bag names or, for someone else's, all that may have flown it."""
    description = flight.recording.description
    name = report.core or (description.core if description else "")
    if not name:
        return list(_CORES)
    if name not in _CORES:
        raise InputError(
            f"{flight.recording.path}: the core {name[:40]!r} flew it, and this release has "
            f"{', '.join(_CORES)}; --core current asks what its own would have answered"
        )
    return [name]


class Designs:
    """The bag's tables are passed over if the user has asked for another scenario or core."""

    def __init__(
        self, flight: BagFlight, overrides: Mapping[str, Any], core: str, is_flown_core: bool
    ) -> None:
        self._flight, self.overrides, self._core = flight, overrides, _CORES[core]
        recording = flight.recording
        self._texts = {stored.name_of(text): text for text in recording.texts(topics.TABLES)}
        own = recording.scenario(None, {}) if recording.description else flight.scenario
        is_same = all(own[k] == flight.scenario[k] for k in PARAMETERS if shapes_design(k))
        self.is_as_flown = not overrides and is_same
        self.is_flown_core = is_flown_core

    def computer(self, report: ControllerReport) -> AnyComputer:
        """On the host, for the step that this report describes."""
        is_fixed = self._flight.scenario["controller.arithmetic"] == "fixed"
        if self.is_as_flown and self.is_flown_core and is_fixed and report.tables:
            try:
                return self._core.load(self._texts[report.tables])
            except (KeyError, ValueError) as error:
                cause = error if isinstance(error, ValueError) else "they are missing or damaged"
                self._flight.recording.note(
                    f"The tables were designed anew, as the bag's cannot be used: {cause}."
                )
        scenario = self._flight.scenario.replace({**report.changes, **self.overrides})
        return self._core.design(scenario)

    def governor(self) -> AnyComputer:
        return self._core.design(self._flight.scenario)
