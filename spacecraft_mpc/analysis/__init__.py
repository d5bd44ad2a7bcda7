"""Trajectories, metrics, bags, reports and campaigns."""
