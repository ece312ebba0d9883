"""Checking constraints in every minimal model. This alone fetches data from a store."""
