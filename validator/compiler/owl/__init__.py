"""OWL's front end to the formulas."""
