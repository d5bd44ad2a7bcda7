"""The C flight core and its binding. Of the rest of the package, it knows only `model`."""
