"""What a claim is made of, and the tests for zero that decide it."""
