"""Aisles that take floor: their network, doors and rules, for one layout and for batches."""
