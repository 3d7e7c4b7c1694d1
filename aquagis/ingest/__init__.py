"""Readers: users' files in, plain values in metres out."""
