"""Planned slews against the optimum and Basilisk, and cones held by the core alone."""
