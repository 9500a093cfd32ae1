"""How well does this state fit the picture? One model a file."""
