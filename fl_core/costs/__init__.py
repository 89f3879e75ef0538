"""From rectangles to costs and violations."""
