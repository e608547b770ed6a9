"""What follows from the estimates: relationships with the level, trueness, HorRat and limits."""
