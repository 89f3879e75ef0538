"""Spines: a few straight aisles, with rows of departments along both sides."""
