"""Dunker, Radons & Westkämper (2003): a genetic algorithm and coevolution for fixed sizes."""
