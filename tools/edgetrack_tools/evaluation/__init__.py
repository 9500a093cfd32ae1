"""Scoring trackers against labels: reading labels and clips, running trackers, and the measures."""
