"""The last resort, and the route of estimators written in cvxpy: Clarabel."""
