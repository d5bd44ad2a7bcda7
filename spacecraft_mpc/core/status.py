"""The status flags of c/smpc_io.h, which says what each means."""

from enum import IntEnum, IntFlag


class Status(IntFlag):
    SATURATED = 0x001
    WHEELS_FULL = 0x002
    WHEEL_OVERSPEED = 0x004
    RATE_EXCEEDED = 0x008
    INFEASIBLE = 0x010
    ITERATION_LIMIT = 0x020
    INPUT_CLAMPED = 0x040
    RANGE_CLAMPED = 0x080
    WHEEL_FAILED = 0x100
    UNDERACTUATED = 0x200
    DRIVES_IN_DOUBT = 0x400
    NO_FIELD = 0x800
    CHECKING_SENSORS = 0x2000
    SENSOR_FAULT = 0x4000
    INVALID_INPUT = 0x10000


STOPPED = (Status.CHECKING_SENSORS | Status.SENSOR_FAULT | Status.INVALID_INPUT).value
"""With any of these, the torque goes to zero."""


class GovernorStatus(IntFlag):
    TARGET_OUTSIDE_ZONE = 0x01
    OUTSIDE_ZONE = 0x02
    MOMENTUM_FULL = 0x04
    REPLANNED = 0x08
    TUMBLING = 0x10
    TARGET_TOO_FAST = 0x20
    TARGET_IN_CONE = 0x40
    IN_CONE = 0x80
    DEAD_END = 0x100
    NO_CONE_DIRECTION = 0x200


class EstimatorStatus(IntFlag):
    SAMPLE_REFUSED = 0x1
    COASTING = 0x2


class SensorFault(IntEnum):
    IMU_FROZEN = 1
    IMU_MISALIGNED = 2
    IMU_INCOHERENT = 3


def flag_names(flags: IntFlag) -> list[str]:
    bits = flags.value
    return [str(flag.name).lower() for flag in type(flags) if flag.value & bits] if bits else []


def flag_words(flags: IntFlag) -> list[str]:
    """The names as a sentence has them."""
    return [name.replace("_", " ") for name in flag_names(flags)]
