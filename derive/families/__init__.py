"""One file a family or background: all that is known of it."""
