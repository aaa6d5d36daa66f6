"""Algorithms for a `problem.Problem`. They see rows and layouts, and know nothing of shapes."""
