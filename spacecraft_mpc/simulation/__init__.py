"""The closed loop in one process, its trajectory and its metrics."""
