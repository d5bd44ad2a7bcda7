"""The HTML report of one flight."""

from collections.abc import Sequence
from pathlib import Path

from ..scenario import Scenario
from ..simulation.summary import Summary, find_events, summarise
from ..simulation.trajectory import Gap, Trajectory
from .attitude_view import attitude_view
from .cone_plots import cone_plots
from .orbit_plots import orbit_plots
from .pages import write_page
from .time_plots import time_plots


def write_report(
    path: Path,
    scenario: Scenario,
    flight: Trajectory,
    notes: Sequence[str] = (),
    gaps: Sequence[Gap] = (),
) -> Summary:
    summary = summarise(scenario, flight, gaps)
    write_page(
        path,
        "flight.html",
        name=scenario.name,
        summary=summary,
        notes=notes,
        duration=flight.time[-1],
        scenario=scenario,
        plots=(orbit_plots(scenario, flight) if scenario.has_orbit else {})
        | (cone_plots(scenario, flight) if scenario.has_cones else {})
        | time_plots(scenario, flight),
        events=find_events(flight),
        view=attitude_view(scenario, flight),
    )
    return summary
