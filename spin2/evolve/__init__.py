"""The methods that evolve a block of modes, and what they share."""
