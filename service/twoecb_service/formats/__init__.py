"""What our records mean: input values, events, dead letters and the changelog."""
