"""How the fields behave towards scri and the cylinder: measured on a result, and as formulas."""
