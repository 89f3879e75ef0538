"""Arapoglu, Norman & Smith (2001): one door for each department of a given layout. `place_io` runs these."""
