"""Sums of terms: their blocks of coefficients, their design, and the two programs over it."""
