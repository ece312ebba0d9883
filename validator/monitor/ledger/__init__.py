"""Who violates each constraint and since when, and what has happened to each target."""
