"""What a study file says, checked and turned into methods, scenarios and scores."""
