"""A face and two hands: the systems of the profile `hands`, one a file."""
