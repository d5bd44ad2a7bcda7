"""From a scenario to a controller: formulation, QP, integer tables and certificate."""
