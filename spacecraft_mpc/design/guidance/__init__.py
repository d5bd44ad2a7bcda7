"""The governor's tables, its margins, and the planner's limits."""
