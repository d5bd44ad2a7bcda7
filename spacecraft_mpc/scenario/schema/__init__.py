"""Every parameter, and the values that it takes."""
