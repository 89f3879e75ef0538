"""Problems, layouts and results: plain data."""
