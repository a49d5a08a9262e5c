"""`spin2 verify`: choose claims, examine them in a gauge, and write down what came of it."""
