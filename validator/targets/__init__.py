"""What to check and where: the options, and how they become a prepared target."""
