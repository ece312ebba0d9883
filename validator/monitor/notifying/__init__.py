"""Telling receivers what is new, from the ledger's events."""
