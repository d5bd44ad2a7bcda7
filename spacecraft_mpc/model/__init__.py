"""Attitude maths, inertia and wheel arrays. Knows nothing of the rest of the package."""
