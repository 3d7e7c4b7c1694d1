"""Warnings of our libraries that say nothing to the user."""

import warnings

__all__ = ["ignore_harmless_warnings"]


def ignore_harmless_warnings() -> None:
    """Ignore them for good: the writers run side by side, and would undo each other's scopes."""
    # A local grid has no coordinate system.
    warnings.filterwarnings("ignore", "'crs' was not provided", module=r"aquagis\.")
    warnings.filterwarnings("ignore", "The given matrix is equal to Affine.identity")
    warnings.filterwarnings("ignore", "Glyph .* missing from font", module=r"aquagis\.")
