"""Plane geometry and coordinate systems, shared by readers, terrain and layout."""
