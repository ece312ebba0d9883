"""SHACL's front end to the formulas."""
