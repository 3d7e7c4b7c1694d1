"""Writers of drawings, maps, GIS files and reports."""
