"""Where is there something new? Faces, motion and colour."""
