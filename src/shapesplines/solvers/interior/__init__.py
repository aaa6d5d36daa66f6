"""Any objective on long splines, in time linear in the number of knots."""
