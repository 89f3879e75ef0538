"""Departments of fixed size, after Dunker, Radons & Westkämper (2003)."""
