"""What it costs to fit a value to an observation: one class for each loss."""
