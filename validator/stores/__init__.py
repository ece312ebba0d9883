"""A remote endpoint and the embedded store, behind one protocol."""
