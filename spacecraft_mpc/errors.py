"""The two ways in which a command fails without it being a defect."""


class InputError(ValueError):
    """A file, value or argument cannot be used. The message names it and the cause."""


class FlightError(RuntimeError):
    """A flight could not be completed: a node died, or a board stopped answering."""
