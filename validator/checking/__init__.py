"""Running constraints on a store, and explaining what fails."""
