"""The pipeline file's schema. Each key is declared once, with its unit, bounds and default."""
