"""The instructions that a step of the whole loop takes, against their certified bound."""
