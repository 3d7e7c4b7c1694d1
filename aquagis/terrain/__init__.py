"""The ground: surfaces, contours, rasters, profiles and sections."""
