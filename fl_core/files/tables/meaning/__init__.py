"""Makes a problem of tables."""
