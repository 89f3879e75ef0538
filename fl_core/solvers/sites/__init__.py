"""The searches for departments on sites: a quadratic assignment problem."""
