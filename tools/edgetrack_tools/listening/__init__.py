"""What `edgetrack listen` is made of: receivers, a tally of boards, and ways to show them."""
