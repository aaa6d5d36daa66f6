"""Default fits to awkward but ordinary data, judged on a dense grid. See docs/solvers.md."""
