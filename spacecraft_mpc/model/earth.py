"""The Earth of WGS 84."""

EARTH_RADIUS = 6_378_137.0  # m, at the equator
EARTH_GM = 3.986004418e14  # m^3/s^2
EARTH_RATE = 7.292115e-5  # rad/s
STANDARD_GRAVITY = 9.80665  # m/s^2
