"""Finding schedules, and proving how near they are to the best."""
