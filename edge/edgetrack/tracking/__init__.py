"""What every room shares: the life of a track, following, finding again, and events. No I/O, clock or thread."""
