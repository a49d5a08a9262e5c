"""From one slice to a later one, on the compiled equations of the gauge itself."""
