"""What a peer needs before its QP, as straight-line floating-point C.

It is the least that does the job: it has no check of its inputs, no predictor and no monitor.
"""

import numpy as np

from spacecraft_mpc.core.layout import ONE, Slot

from .c_text import literal, weighted_sum
from .workloads import Workload

_SIGNALS = ("attitude", "rate", "wheel_speed", "reference_attitude", "reference_rate")
_HELPERS = """
static inline real clip(real x, real least, real most) { return x < least ? least : x > most ? most : x; }
static inline void cross(const real *a, const real *b, real *c) {
  c[0] = a[1] * b[2] - a[2] * b[1]; c[1] = a[2] * b[0] - a[0] * b[2]; c[2] = a[0] * b[1] - a[1] * b[0];
}
static inline void rotate(const real *q, const real *v, real *to) {
  real t[3], u[3];
  cross(q, v, t); t[0] += t[0]; t[1] += t[1]; t[2] += t[2]; cross(q, t, u);
  to[0] = v[0] + q[3] * t[0] + u[0]; to[1] = v[1] + q[3] * t[1] + u[1]; to[2] = v[2] + q[3] * t[2] + u[2];
}"""  # noqa: E501


def given_parameters(workload: Workload) -> tuple[list[str], list[str]]:
    """Declarations, and the lines that set `p` and `window`, which here are only looked up."""
    wheels = workload.exact.shape[1]
    return [
        f"RECORDED static const real parameters[][40] = {literal(workload.parameters)};",
        f"RECORDED static const real windows[][2][{wheels}] = {literal(workload.windows)};",
    ], [f"const real *p = parameters[step], (*window)[{wheels}] = windows[step];"]


def from_measurements(workload: Workload) -> tuple[list[str], list[str]]:
    """The same, worked out from measurements that are already floats."""
    wheels, inputs = workload.exact.shape[1], workload.inputs
    signals = {name: inputs[name] / ONE for name in _SIGNALS}
    signals["acceleration"] = inputs["reference_acceleration"].reshape(len(inputs), -1) / ONE
    signals["last"] = workload.parameters[:, Slot.LAST_TORQUE : Slot.LAST_TORQUE + wheels]
    declarations = [
        f"RECORDED static const real all_{name}[][{values.shape[1]}] = {literal(values)};"
        for name, values in signals.items()
    ]
    lines = [f"const real *{name} = all_{name}[step];" for name in signals]
    lines += [f"real p[40], window[2][{wheels}];"]
    lines += _copy(Slot.WHEEL_SPEED, "wheel_speed", wheels) + _copy(
        Slot.LAST_TORQUE, "last", wheels
    )
    if workload.design.tuning:
        lines += _tracking(workload)
    else:
        lines += _copy(Slot.ANGLE, "attitude", 3) + _copy(Slot.TARGET, "reference_attitude", 3)
    return [*declarations, _HELPERS], lines + _windows(workload)


def _copy(slot: int, name: str, count: int) -> list[str]:
    return [f"p[{slot + i}] = {name}[{i}];" for i in range(count)]


def _tracking(workload: Workload) -> list[str]:
    craft, tuning = workload.scenario.spacecraft, workload.design.tuning
    to_torque = tuning.rate_range / tuning.gyroscopic_range
    body = craft.inertia * tuning.rate_range * to_torque
    wheels = craft.wheel_axes * craft.max_momentum * 2.0 * to_torque
    to_error = np.broadcast_to(2.0 / tuning.error_range, 3)
    to_rate_error = np.broadcast_to(tuning.rate_range / tuning.rate_error_range, 3)
    lines = ["const real *a = attitude, *r = reference_attitude; real q[4], w[3], h[3], *g;"]
    lines += ["cross(a, r, w); q[3] = a[0] * r[0] + a[1] * r[1] + a[2] * r[2] + a[3] * r[3];"]
    lines += [f"q[{i}] = a[3] * r[{i}] - r[3] * a[{i}] - w[{i}];" for i in range(3)]
    lines += ["rotate(q, reference_rate, w);", *_copy(Slot.RATE, "rate", 3)]
    for i in range(3):
        error = f"(real){to_error[i]:.17g} * (q[3] < 0 ? q[{i}] : -q[{i}])"
        rate_error = f"(real){to_rate_error[i]:.17g} * (rate[{i}] - w[{i}])"
        lines += [
            f"p[{Slot.ERROR + i}] = clip({error}, -1, 1);",
            f"p[{Slot.RATE_ERROR + i}] = clip({rate_error}, -1, 1);",
            f"h[{i}] = {weighted_sum(body[i], 'rate')} + {weighted_sum(wheels[i], 'wheel_speed')};",
        ]
    lines += [
        f"g = p + {Slot.GYROSCOPIC}; cross(rate, h, g);",
        "if (g[0] * g[0] + g[1] * g[1] + g[2] * g[2] >= 1) g[0] = g[1] = g[2] = 0;",
    ]
    moves = range(0, 3 * workload.scenario["controller.control_horizon"], 3)
    return lines + [f"rotate(q, acceleration + {k}, p + {Slot.ACCELERATION + k});" for k in moves]


def _windows(workload: Workload) -> list[str]:
    limits, lines = workload.design.limits, []
    for i, max_speed in enumerate(workload.scenario.spacecraft.max_speed):
        change = np.broadcast_to(limits.max_change, len(limits.speed))[i]
        reach = [f"clip(last[{i}] + (real){s * change:.17g}, -1, 1)" for s in (-1, 1)]
        reach = reach if change < 2.0 else ["-1", "1"]
        room = np.broadcast_to(limits.speed_step * limits.approach_steps, len(limits.speed))[i]
        for side, sign in enumerate((-1, 1)):
            bound = reach[side]
            if limits.speed[i]:
                most, factor = sign * limits.speed[i] / room, 2.0 * max_speed / room
                bound = f"(real){most:.17g} - (real){factor:.17g} * wheel_speed[{i}]"
                bound = f"clip({bound}, {reach[0]}, {reach[1]})"
            lines.append(f"window[{side}][{i}] = {bound};")
    return lines
