"""`owl-icv guard`: a load between a hold and a verdict."""
