"""Changes to the data: feeds of them, whom they concern, and previews of a write."""
