"""Given boxes."""
