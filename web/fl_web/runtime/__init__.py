"""What the app stands on, in both its homes: the static site and the local server.

Solver workers import this package with NumPy and `fl_core` only, so this file imports nothing.
"""
