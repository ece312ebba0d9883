"""Reasoning by cases, with an OWL 2 DL reasoner in a child process."""
