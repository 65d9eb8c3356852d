"""What all methods share: limits, sampling in rounds, tallies and intervals."""
