"""Contour distance: travel along the walls of departments (Norman, Arapoglu & Smith)."""
