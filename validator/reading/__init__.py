"""From files to typed axioms."""
