"""Rewrites that keep the answers of a formula or a query. table.py has their order."""
