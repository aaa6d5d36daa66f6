"""`AdditiveSpline`: from what the user states, through the fit, to the fitted terms."""
