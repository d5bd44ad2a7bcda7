"""What is refused, and what draws a warning."""
