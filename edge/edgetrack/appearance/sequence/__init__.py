"""The thesis's colour sequence model, and the histogram that it is compared with."""
