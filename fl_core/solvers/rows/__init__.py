"""The searches for machines in one row or two."""
