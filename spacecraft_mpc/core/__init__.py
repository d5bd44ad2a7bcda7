"""The C flight core and its binding. Knows nothing of the rest of the package."""
