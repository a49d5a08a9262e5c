"""The claims on compiled code, a file for each kind of it. The selection finds them here."""
