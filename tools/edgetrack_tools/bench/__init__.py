"""What a frame costs: in the daemon, beside other trackers, and as the work grows."""
