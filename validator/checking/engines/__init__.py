"""Engines find violators, and do nothing else."""
