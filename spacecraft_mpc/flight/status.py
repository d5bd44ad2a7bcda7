"""The governor's status flags."""

from enum import IntFlag


class GovernorStatus(IntFlag):
    TARGET_OUTSIDE_ZONE = 0x1  # the reference goes to the nearest attitude inside
    OUTSIDE_ZONE = 0x2  # the spacecraft is
    MOMENTUM_FULL = 0x4  # the wheels hold all that they can in some direction
    REPLANNED = 0x8  # the spacecraft fell behind, and the plan starts again from where it is
    TUMBLING = 0x10  # the gyroscopic torque is more than the wheels can cancel; they only brake
