"""What can be said of a design for every input."""
