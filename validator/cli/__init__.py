"""The owl-icv command."""
