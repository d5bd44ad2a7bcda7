"""python -m benchmarks.cones"""

from .dispersed import dispersed_flights
from .planned import against_basilisk, against_the_optimum, without_the_planner

if __name__ == "__main__":
    for table in (against_the_optimum, without_the_planner, against_basilisk, dispersed_flights):
        print(table(), flush=True)
