"""Piecewise linear objectives under constraints, by simplex methods."""
