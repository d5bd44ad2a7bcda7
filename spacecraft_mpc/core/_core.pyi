from typing import Any

from numpy.typing import NDArray

def step(
    settings: NDArray[Any],
    blocks: NDArray[Any],
    rows: NDArray[Any],
    coefficients: NDArray[Any],
    states: NDArray[Any],
    inputs: NDArray[Any],
    outputs: NDArray[Any],
) -> None: ...
