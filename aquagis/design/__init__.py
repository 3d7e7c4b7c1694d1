"""Demand, pressure control, pumps, sizing, fittings, and the checks against the standard."""
