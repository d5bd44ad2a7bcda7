"""The findings of a flight, as a table and as a scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.layout import MAX_DELAY
from ...errors import InputError
from ...scenario import Scenario
from ...scenario.schema.table import PARAMETERS
from .body import fit_body, inertia_shapes
from .drives import fit_drives
from .fitting import Finding
from .log import Log


@dataclass(frozen=True)
class Identified:
    scenario: Scenario
    findings: list[Finding]
    notes: list[str]

    @property
    def table(self) -> list[str]:
        lines = [f"{'':<40}{'declared':>11}{'fitted':>12}  +- 1 sigma"]
        for found in self.findings:
            verdict = f"{found.value:12.5g}  +- {found.sigma:<8.2g} {PARAMETERS[found.key].unit}"
            lines.append(
                f"{f'{found.key} {found.part}':<40}{found.declared:11.5g}"
                + (verdict if found.is_excited else "  not excited; left alone")
            )
        return lines


def identify(log: Log, scenario: Scenario) -> Identified:
    drives = fit_drives(log, scenario)
    findings, notes = fit_body(log, scenario) + drives.findings, list(drives.notes)
    keys = list(dict.fromkeys(finding.key for finding in findings))
    findings.sort(key=lambda finding: keys.index(finding.key))

    if any(found.key == "spacecraft.inertia" and not found.is_excited for found in findings):
        notes.append("The whole inertia shows in slews about each axis in turn.")

    # A bag's scenario spells out every default.
    given = filter(scenario.is_given, PARAMETERS)
    fitted = scenario.replace(
        {key: None for key in given if scenario[key] == PARAMETERS[key].default}
    )
    for key in keys:
        own = [finding for finding in findings if finding.key == key]
        if any(finding.adopted != finding.declared for finding in own):
            try:
                fitted = fitted.replace(_change(scenario, key, own))
            except InputError as error:
                notes.append(f"The fitted {key} cannot be flown, and was left alone: {error}")
    return Identified(fitted, findings, notes)


def _change(scenario: Scenario, key: str, findings: list[Finding]) -> dict[str, Any]:
    values = [finding.adopted for finding in findings]
    if key == "sensors.delay":
        return {key: min(int(values[0] + 0.25), MAX_DELAY)}  # too little is safer than too much
    if key == "spacecraft.inertia":
        inertia, shapes = scenario.spacecraft.inertia, inertia_shapes(scenario.spacecraft)
        if scenario.spacecraft.free_axis is not None:  # scaled whole, it stays that of a real body
            inertia = inertia * (values[0] / findings[0].declared)
        else:
            inertia = np.tensordot(values, list(shapes.values()), axes=1)
        return {key: [float(f"{element:.6g}") for element in inertia.ravel()]}
    if key == "wheels.time_constant" and scenario["controller.formulation"] == "paper":
        return {"plant.wheel_time_constant": values}
    return {key: values}
