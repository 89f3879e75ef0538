"""Encodings of area-based layouts, decoded and varied in batches."""
