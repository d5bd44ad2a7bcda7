"""Python's view of c/plant.h, which says what each field means."""

from pathlib import Path

from ..core.declarations import Declarations, Headers

HEADER = Path(__file__).parent / "c" / "plant.h"
ALGEBRA = {"vector": ("f8", 3), "quaternion": ("f8", 4)}  # the structs of algebra.h, as arrays
DECLARED = Declarations(Headers([HEADER], ALGEBRA), types=ALGEBRA)

PLANT = DECLARED.dtype("plant")
SKY, MOMENT, COMMAND, DRAWS, TORQUES = (
    DECLARED.dtype(f"plant_{name}") for name in ("sky", "moment", "command", "draws", "torques")
)
