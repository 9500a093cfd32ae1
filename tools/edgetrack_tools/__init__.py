"""The edgetrack command line."""
