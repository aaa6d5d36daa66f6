"""Sums of squares under constraints, with few enough parameters for dense algebra."""
