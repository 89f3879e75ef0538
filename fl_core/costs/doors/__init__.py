"""Doors as a cost: where they may stand, a quick placement, and their rules."""
