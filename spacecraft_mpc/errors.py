"""The two ways in which a command fails without it being a defect."""

_PACKAGES = {
    "backports": "rosbags",
    "dateutil": "python-dateutil",
    "erfa": "pyerfa",
    "serial": "pyserial",
    "yaml": "PyYAML",
}


class InputError(ValueError):
    """A file, value or argument cannot be used. The message names it and the cause."""


class FlightError(RuntimeError):
    """A flight could not be completed: a node died, or a board stopped answering."""


def missing_library(error: ModuleNotFoundError) -> str:
    """One line on a library that only some commands need."""
    module = (error.name or "").partition(".")[0]
    package = _PACKAGES.get(module, module)
    return f"this needs the library {package}, which is not installed: pip install {package}"
