"""A bicycle shop whose catalogue keeps being edited, not always well."""
