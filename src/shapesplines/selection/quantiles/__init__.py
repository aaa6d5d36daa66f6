"""Smooth quantile curves without shapes: a centre, a spread, and what each level adds to them."""
