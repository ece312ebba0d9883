"""Rewrites of a query tree that keep its answers."""
