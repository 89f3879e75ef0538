"""Free placement: rectangles anywhere on the floor."""
