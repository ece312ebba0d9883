"""Query trees, the dialects of stores, and the one printer of SPARQL."""
