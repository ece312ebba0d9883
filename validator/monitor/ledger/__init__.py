"""Who violates each constraint, and since when."""
