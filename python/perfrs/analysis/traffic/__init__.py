"""What only traffic has: the loads on its links."""
