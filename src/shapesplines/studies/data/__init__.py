"""The data sets of a study: true functions, error laws and designs, combined in scenarios."""
