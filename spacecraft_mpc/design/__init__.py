"""Offline, in floating point: tuning, then formulation to QP to tables, and the certificate."""
