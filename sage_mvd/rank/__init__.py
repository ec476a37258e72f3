"""Tensor rank: lower bounds, constructions, and the choice among them. Private."""
