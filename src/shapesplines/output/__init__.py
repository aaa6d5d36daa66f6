"""A fitted model as text and as a file."""
