"""The doctor: whether a store's answers can be trusted."""
