"""Matrices of low rank in a space: one file a method, and the choice among them. Private."""
