"""One run: its scope, the engines and the results."""
