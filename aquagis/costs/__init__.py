"""Quantities, budget, schedule, tariff and the environmental matrix."""
