"""Least-cost choice of pipes for a given layout. It knows networks, not maps."""
