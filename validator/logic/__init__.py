"""Terms, axioms and formulas: frozen data, with no I/O."""
