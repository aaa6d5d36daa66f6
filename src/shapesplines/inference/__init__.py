"""Uncertainty: bands for the true curve, prediction intervals, and a test of shape."""
