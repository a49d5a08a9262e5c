"""The claims that one family or background brings, a file each. The catalogue finds them here."""
