"""Delay, lag and friction, from how each wheel's speed followed its commands.

Residuals are changes over a few samples, so that a wheel which stood still, ran into a limit or
was switched off spoils only those moments.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

from ...core.layout import MAX_DELAY
from ...model.vectors import Array
from ...scenario import Scenario
from .fitting import Finding, Fit, fit, noise_of
from .log import Log

_SPAN = 6  # samples over which a change is taken
_LEAST_SPANS, _MOST_SPANS = 30, 3000
_GRID = 8  # points to a command's usual interval
_LEAST_NOISE = 2e-3  # of what full torque adds in a period, for flights with none
_DELAY_SIGMA = 0.35  # periods; with more, it counts as not excited
_FRACTION_SIGMA = 0.15  # periods, at least: a fraction of delay is much like a short lag
_SHARE_SIGMA = 0.25  # likewise, of a lag or a friction itself
_LEAST_LAG, _LEAST_FRICTION = 0.2, 5e-3  # or else: periods, and torque limits
_GAIN_TOLERANCE = 0.05


@dataclass(frozen=True)
class DriveFindings:
    findings: list[Finding]
    notes: list[str]


class _Wheel:
    """Its unknowns are the lag and, under torque commands, two frictions and a gain."""

    def __init__(self, log: Log, scenario: Scenario, index: int) -> None:
        craft, self.index = scenario.spacecraft, index
        self._scenario, self._log = scenario, log
        self.limit, self.top_speed = scenario["wheels.max_torque"][index], craft.max_speed[index]
        self._inertia, self._speed = craft.wheel_inertia[index], log.wheel_speeds[:, index]
        self._spin = self._speed + log.rate @ craft.wheel_axes[:, index]
        step = self.limit * scenario.period / self._inertia
        blur = max(float(noise_of(self._speed)), scenario["sensors.wheel_speed_resolution"] / 3)
        self._noise = np.sqrt(2.0) * max(blur, _LEAST_NOISE * step)
        self._drags = cumulative_trapezoid([np.sign(self._speed), self._speed], log.time, initial=0)

        interval = max(np.median(np.diff(log.command_time)), scenario.period / 10)
        start = max(log.command_time[0], log.time[0] - 2 * MAX_DELAY * scenario.period)
        self._step = interval / _GRID
        self._grid = np.arange(start, log.time[-1] + interval, self._step)
        self._commands = self._on_grid(log.commands[:, index])
        self.spans = self._usable_spans(blur)

    def _on_grid(self, commands: Array) -> Array:
        """Each cell's mean, within what the drive can do."""
        log, most = self._log, self.top_speed
        if not self._scenario.takes_speeds:
            most = np.interp(log.command_time, log.time, self._limits())
        times = np.append(log.command_time, max(self._grid[-1], log.command_time[-1]) + self._step)
        sums = np.append(0.0, np.cumsum(np.clip(commands, -most, most) * np.diff(times)))
        return np.diff(np.interp(self._grid, times, sums)) / self._step

    def _limits(self) -> Array:
        fullness = np.minimum(np.abs(self._speed) / self.top_speed, 1.0)
        return np.asarray(self.limit * (1.0 - self._scenario.droop[self.index] * fullness))

    def _usable_spans(self, blur: float) -> Array:
        """The first sample of each span in which the drive was free to follow."""
        size, time = np.abs(self._speed), self._log.time
        is_bad = size > 0.98 * self.top_speed
        if self._scenario.takes_speeds:
            is_bad |= np.abs(np.gradient(self._spin, time)) * self._inertia > 0.85 * self._limits()
        else:
            is_bad |= (size <= 4.0 * blur) | (np.gradient(np.sign(self._speed)) != 0)
        is_bad |= np.gradient(time) > 2.0 * np.median(np.diff(time))
        bad = np.append(0, np.cumsum(is_bad))
        spans = np.flatnonzero(bad[_SPAN + 1 :] == bad[: -_SPAN - 1])
        return spans[:: 1 + len(spans) // _MOST_SPANS]

    def fit(self, delay: float) -> Fit:
        period = self._scenario.period
        ends = np.array([self.spans, self.spans + _SPAN])
        times = self._log.time[ends] - delay * period + self._log.age
        if self._scenario.takes_speeds:
            speeds = self._speed[ends]

            def unexplained(values: Array) -> Array:
                gaps = speeds - np.interp(times, self._grid, self._lagging(values[0]))
                kept = np.exp((times[0] - times[1]) / (values[0] + 1e-9))
                return np.asarray((gaps[1] - kept * gaps[0]) / self._noise)

            return fit(unexplained, np.array([period]), np.array([100.0 * period]), 0.0)

        asked = np.append(0.0, np.cumsum(self._commands) * self._step)
        change, drags = np.diff(self._spin[ends].T)[:, 0], np.diff(self._drags[:, ends.T])[..., 0]

        def residuals(values: Array) -> Array:
            lag, gain = values[0], values[3]
            given = np.interp(times, self._grid, asked - lag * self._lagging(lag))
            impulse = gain * (given[1] - given[0]) - values[1:3] @ drags
            return np.asarray((change - impulse / self._inertia) / self._noise)

        spread = np.array([100.0 * period, self.limit, self.limit / self.top_speed, 1.0])
        start = np.array([period, 1e-3 * spread[1], 1e-3 * spread[2], 1.0])
        return fit(residuals, start, spread, 0.0)

    def _lagging(self, lag: float) -> Array:
        """The commands through a first-order lag, at the grid's points."""
        kept = np.exp(-self._step / (lag + 1e-9))
        first = self._speed[0] if self._scenario.takes_speeds else 0.0
        return np.append(first, first + lfilter([1 - kept], [1, -kept], self._commands - first))


def fit_drives(log: Log, scenario: Scenario) -> DriveFindings:
    wheels = [_Wheel(log, scenario, index) for index in range(scenario.wheel_count)]
    usable = [wheel for wheel in wheels if len(wheel.spans) >= _LEAST_SPANS]

    @cache
    def fits(delay: float) -> dict[int, Fit]:
        return {wheel.index: wheel.fit(delay) for wheel in usable}

    def cost(delay: float) -> float:
        return sum(found.cost for found in fits(delay).values())

    whole = min(range(MAX_DELAY + 1), key=cost)
    bounds = (max(whole - 1, 0), whole + 1)
    best = float(minimize_scalar(cost, bounds=bounds, options={"xatol": 0.03}).x)
    # Spans overlap, and the noise may have been underrated.
    unit = _SPAN * max([1.0, *(min(found.scatter, 3.0) for found in fits(best).values())]) ** 2
    delay = whole if 2.0 * (cost(whole) - cost(best)) < 9.0 * unit else best
    rise = min(cost(other) for other in (delay - 1, delay + 1) if other >= 0) - cost(delay)
    sigma = float(np.sqrt(unit / max(2.0 * rise, 1e-9)))
    sigma = sigma if delay == whole else max(sigma, _FRACTION_SIGMA)
    declared = scenario["sensors.delay"]
    findings = [Finding("sensors.delay", "", declared, delay, sigma, sigma < _DELAY_SIGMA)]

    # What is left open of the delay may be lag.
    slack, notes = abs(best - delay) if delay == whole else sigma, []
    if not findings[0].is_excited:
        slack = float(np.hypot(min(sigma, 1.0), best - declared))
        if lags := [f.values[0] for f in fits(best).values() if f.sigmas[0] < scenario.period]:
            total = best * scenario.period + np.median(lags)
            notes.append(
                f"Delay and lag cannot be told apart; together they are about {total:.2g} s."
            )
    for wheel in wheels:
        found = fits(delay if findings[0].is_excited else declared).get(wheel.index)
        if found and not scenario.takes_speeds:
            gain, doubt = found.values[3], found.sigmas[3]
            if abs(gain - 1.0) > max(_GAIN_TOLERANCE, 3.0 * doubt):
                notes.append(
                    f"Wheel {wheel.index + 1} showed {gain:.2f} of the torque asked. Check its "
                    "drive, and wheels.inertia, with which the fitted inertia scales."
                )
            found = found if 0.3 < gain < 3.0 and doubt < 0.1 else None
        findings += _wheel_findings(scenario, wheel, found, slack)
    if scenario.takes_speeds:
        notes.append("A speed loop hides its wheel's friction.")
    return DriveFindings(findings, notes)


def _wheel_findings(
    scenario: Scenario, wheel: _Wheel, found: Fit | None, delay_sigma: float
) -> list[Finding]:
    friction = _LEAST_FRICTION * wheel.limit
    floors = {
        "wheels.time_constant": _LEAST_LAG * scenario.period,
        "wheels.coulomb_friction": friction,
        "wheels.viscous_friction": friction / wheel.top_speed,
    }
    findings = []
    for slot, (key, floor) in enumerate(floors.items()):
        value, sigma = 0.0, np.inf
        if found and slot < len(found.values):
            value = found.values[slot]
            sigma = np.hypot(found.sigmas[slot], delay_sigma * scenario.period * (slot == 0))
        is_excited = sigma < max(_SHARE_SIGMA * value, floor)
        value = value if value > max(2.0 * sigma, 0.1 * floor) else 0.0
        declared = scenario[key][wheel.index]
        findings.append(
            Finding(key, f"wheel {wheel.index + 1}", declared, value, sigma, is_excited)
        )
    return findings
