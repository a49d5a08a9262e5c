"""From one component on past scri to all five."""
