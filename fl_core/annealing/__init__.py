"""The default method for area-based problems."""
