"""From axioms to formulas, query trees and SPARQL."""
