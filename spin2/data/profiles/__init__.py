"""What the user gave, as a function along past scri."""
