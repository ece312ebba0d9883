"""The status page, the JSON API and the control routes."""
