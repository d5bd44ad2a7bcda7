"""The compiled core."""

from pathlib import Path

try:
    from . import _core as core
except ImportError as error:
    raise ImportError(
        f"the flight core is not built in {Path(__file__).parent}; "
        "run `pip install -e .` in the checkout, or import the package from outside it"
    ) from error

__all__ = ["core"]
