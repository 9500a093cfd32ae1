"""The default appearance, learnt from the target as it goes."""
