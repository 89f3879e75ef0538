"""The methods that `solve` runs: the default, the exact models and the five papers."""
