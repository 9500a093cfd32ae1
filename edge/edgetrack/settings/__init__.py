"""Every table of the settings, their schema and their loader."""
