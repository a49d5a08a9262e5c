"""The paper's formulas as printed, to check the derivation against."""
