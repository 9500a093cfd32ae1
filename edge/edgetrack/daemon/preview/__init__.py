"""A web page that shows what the tracker sees, and metrics for Prometheus."""
