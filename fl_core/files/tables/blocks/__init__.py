"""Takes tables from sheets: first those that the user marked, then those that can be recognized."""
