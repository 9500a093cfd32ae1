"""What differs from the empty scene: the background model, masks and blobs."""
