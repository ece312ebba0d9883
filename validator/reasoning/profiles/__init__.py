"""OWL 2 EL, QL and RL, by the grammars of the W3C Recommendation."""
