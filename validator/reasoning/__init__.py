"""What an ontology entails: by rewriting queries, or by rules run in the embedded store."""
