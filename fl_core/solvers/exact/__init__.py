"""Mixed-integer programs for departments of fixed size."""
