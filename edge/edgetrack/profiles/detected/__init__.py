"""A detector finds, and followers carry."""
