"""The loop that drives every method."""
