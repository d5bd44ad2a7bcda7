"""A bound on the instructions that a step takes on a Cortex-M3, for any input and any state.

Every loop of the core is counted at its longest, from the sizes in the tables. Each piece's cost is
that of its longest path under GCC 12 at -O2, rounded up. docs/core.md gives the argument.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache

from ...core.tables import Tables
from ...model.vectors import Array

CYCLES_PER_INSTRUCTION = 3
"""The densest loop has two loads and a long multiplication, in 9 cycles with no wait states."""

_SCALE = 40
_INVERSE_ROOT = 90
_ROOT = _INVERSE_ROOT + 50  # also a ratio
_DIRECTION = _ROOT + 110
_VECTOR = 50  # a sum, difference or multiple, or a matrix's product
_AMPLIFY = 3 * _SCALE + 30
_SINE = 130
_ARCTANGENT = _ROOT + 150
_TURN = 2 * _SINE + 250
_TO_ANGLES = 3 * _ARCTANGENT + 2 * _ROOT + 120
_GIMBALS = 4 * _SINE + 90
_ARC = _DIRECTION + 2 * _SINE + 30
_SWING = 200
_ARC_GAP = _DIRECTION + 260
_CONE_AXES = 2 * _DIRECTION + _ARCTANGENT + 280
_ESTIMATOR = 2 * _TURN + 5 * _DIRECTION + _ARCTANGENT + 2200


@dataclass(frozen=True)
class Work:
    iterations: int
    controller: int  # instructions
    whole_loop: int

    def slowest_clock(self, period: float) -> float:
        """In Hz."""
        return CYCLES_PER_INSTRUCTION * self.whole_loop / period


def bound_work(tables: Tables) -> Work:
    # Only the blocks of one failure run in a step.
    iterations: Counter[int] = Counter()
    instructions: Counter[int] = Counter()
    limit = int(tables["controller"]["max_iterations"])
    dot = _unrolled_dot if tables.build["EQUAL_BLOCKS"] else _dot
    solve = _gpd if tables.uses_gpd else _active_set
    for block in tables.blocks:
        failed, n, width, rows, hard = block.tolist()[:5]
        solved = {rows, hard}  # an infeasible block is solved again, with its hard rows alone
        iterations[failed] += limit * len(solved)
        instructions[failed] += sum(solve(n, m, limit, dot(n)) for m in solved)
        instructions[failed] += 100 + 8 * width + rows * (dot(width) + 70)
        instructions[failed] += min(n, hard) * (dot(n) + _SCALE + 60)
    wheels, moves = (int(tables["controller"][name]) for name in ("wheel_count", "move_count"))
    controller = max(instructions.values()) + 300 + 30 * len(tables.blocks) + 250 * wheels
    # An upload may need its inputs and outputs converted.
    controller += 150 + (_SCALE + 50) * (3 * wheels + 3 * moves + 12 * bool(moves))
    controller += (_SCALE + 50) * len(tables.scales.dipole)
    if moves:
        controller += 1700 + 400 * moves + _rig(tables, wheels)
    governor = _flight_governor(tables["governor"]) if moves else 1100
    governor += _DIRECTION + _ARCTANGENT + 1200 if moves else 200  # the telemetry
    estimator = _ESTIMATOR * tables.has_estimator
    return Work(max(iterations.values()), controller, controller + governor + estimator)


def _dot(count: int) -> int:
    return 22 + 4 * count


def _unrolled_dot(count: int) -> int:
    return 8 + 3 * count


def _rig(rig: Tables, wheels: int) -> int:
    """The predictor, the monitor, the probes, the sensor check and the speed commands."""
    predictor, monitor = rig["predictor"], rig["monitor"]
    speed_after = _SCALE + 80
    timing = _DIRECTION + _ROOT + 370 + 140 * wheels
    catch_up = _TURN + 4 * _AMPLIFY + 14 * _VECTOR + 350 + wheels * (6 * _VECTOR + 2 * speed_after)
    lead = _TURN + 3 * _AMPLIFY + 300 + wheels * (400 + speed_after + 45 * int(predictor["delay"]))
    speeds = _AMPLIFY + 100 + wheels * (2 * _VECTOR + speed_after + 60)
    torquers = int(rig["magnets"]["count"])
    magnets = 2 * _DIRECTION + 3 * _ROOT + 2 * _AMPLIFY + 14 * _VECTOR + torquers * (_SCALE + 160)
    return int(
        timing
        + catch_up
        + lead * bool(predictor["is_late"])
        + magnets * bool(torquers)
        + speeds * bool(predictor["takes_speeds"])
        + (250 + 520 * wheels) * bool(monitor["patience"])
        + (250 + 330 * wheels) * bool(monitor["solo_periods"])
        + (2300 + 130 * wheels) * bool(rig["sensor_check"]["patience"])
    )


def _gpd(n: int, m: int, iterations: int, dot: int) -> int:
    return 100 + 30 * m + iterations * (80 + 45 * n + m * (dot + 22 * n + 150))


def _active_set(n: int, m: int, iterations: int, dot: int) -> int:
    """The dearest order of adding and releasing rows, by dynamic programming on their number."""
    subtract = 10 + 11 * n
    scan = 20 + m * (dot + 25)

    @cache
    def factorise(index: int) -> int:
        orthogonalise = index * (dot + subtract + 10) + 19 * n + _INVERSE_ROOT + 40
        return 40 + 7 * n + (orthogonalise if index else 0)

    def iterate(active: int) -> int:
        ratios_and_blocker = active * (5 * active + _INVERSE_ROOT + 170)
        return 200 + factorise(active) + ratios_and_blocker + subtract + 7 * n

    # A release leaves a candidate in hand, so no scan follows it.
    releases = [5 * m + 20 * k + sum(map(factorise, range(k - 1))) for k in range(n + 1)]
    iterates = [iterate(active) for active in range(n + 1)]
    rest = [0] * (n + 1)  # the most that the remaining iterations can cost, by rows active
    for _ in range(iterations):
        rest = [
            iterates[k] + max(scan + max(rest[k : k + 2]), releases[k] + rest[k - 1] if k else 0)
            for k in range(n + 1)
        ]
    return 100 + 5 * m + 4 * n + 25 * m + rest[0] + subtract


def _flight_governor(governor: Array) -> int:
    slew, horizon = governor["slew"], int(governor["horizon"])
    wheels, faces = int(slew["wheel_count"]), int(slew["face_count"])
    enclose, load = faces * (_dot(wheels) + 10), 20 + 30 * faces
    reach = _ROOT + 30 + 35 * faces
    most_acceleration = _VECTOR + reach + 20
    droop = 2 * (_ROOT + _SCALE + 40) * bool(slew["wheel"]["droop"].any())
    lasting = wheels * (2 * _SCALE + 110 + droop) + enclose + load
    gyroscopic = 100 + 3 * _SCALE + _ROOT
    braking = 2 * most_acceleration + lasting + load + gyroscopic + _ROOT + 20 * faces + 300
    limits = _DIRECTION + 2 * (reach + lasting + load) + gyroscopic + 5 * _ROOT + 10 * faces + 350
    coast = 6 * _SCALE + 150
    limit = _DIRECTION + most_acceleration + 3 * _VECTOR + _SCALE + 30
    accelerate = limit * (2 if slew["ramp"]["mantissa"] else 1) + most_acceleration + _ROOT

    survey = 2 * enclose + load + gyroscopic + 130 * wheels + 45 * faces + 300
    watch = 3 * _DIRECTION + 2 * _TURN + _ROOT + 110 * wheels + 1900
    watch += 3 * _ROOT + _TURN + 12 * _SCALE  # for a slew that is late, or a target that is led
    if slew["free_axis"].any():
        watch += _ARCTANGENT + _TURN + _DIRECTION + 14 * _VECTOR
    once = survey + watch + _ROOT + braking + limits + _ROOT
    period = 2 * _DIRECTION + _ROOT + 2 * _AMPLIFY + 3 * _SCALE + 8 * _VECTOR + 2 * coast + 180
    period += accelerate + 2 * _VECTOR + load
    once += _DIRECTION + _ARCTANGENT + 300
    has_zone, cones = bool(governor["zone"]["walled"]), int(governor["cones"]["count"])
    if not has_zone and not cones:
        # One point more is worked out, to see whether the others need be.
        return once + (horizon + (horizon > 2)) * period
    stopping = _DIRECTION + braking + 3 * _ROOT + 6 * _SCALE + 2 * _VECTOR
    trial = coast + stopping + 140 + 60 * (6 * has_zone + cones)
    slide = 2 * _DIRECTION + _ROOT + 9 * _VECTOR
    if has_zone:
        confine = 2 * _GIMBALS + 3 * _TURN + 2 * (3 * _ROOT + 7 * _VECTOR + 100)
        once += 4 * _TO_ANGLES + 2 * _GIMBALS + 2 * _TURN + confine + stopping + 4000
    if cones:
        once += 2 * stopping + _cone_walls(cones)
        trial += 2 * _ARC + cones * (_SWING + _ARC_GAP)
        slide += _ARC + _ARC_GAP + _SWING + _CONE_AXES
        period += _ARC + cones * _SWING
    # Four accelerations are tried at most, and one between two of them.
    keep_clear = 5 * trial + 3 * accelerate + 2 * slide + 2 * _ROOT + 5 * _VECTOR + 200
    return once + _ROOT + horizon * (period + keep_clear)


def _cone_walls(cones: int) -> int:
    """Reading the directions, clearing three attitudes in eight passes, and setting the walls."""
    closeness = 170
    edge = closeness + _CONE_AXES + _TURN + _DIRECTION + 7 * _VECTOR
    push = cones * closeness + 2 * edge + _DIRECTION + _ROOT + 4 * _VECTOR
    seek = 4 * (2 * _DIRECTION + _ARCTANGENT + 300) + _TURN + 3 * _DIRECTION + 20 * _VECTOR
    each = 2 * _DIRECTION + 8 * closeness + _SINE + 2 * _ROOT + 3 * _ARC_GAP + 300
    return 3 * 8 * push + seek + 3 * _ARC + 4 * _ROOT + 400 + cones * each
