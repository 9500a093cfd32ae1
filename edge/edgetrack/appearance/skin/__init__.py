"""Appearances that know skin: `skin` and `face`."""
