"""Any file that holds linework, opened as a drawing."""

from pathlib import Path

import numpy as np

from aquagis.errors import InputError, Place
from aquagis.ingest.drawing import Drawing, Stroke
from aquagis.ingest.formats import file_format
from aquagis.ingest.gis_layer import read_gis_layers
from aquagis.ingest.landxml import LandXml

__all__ = ["read_drawing"]


def read_drawing(path: Path, units: str | None = None) -> Drawing:
    """Read a DXF, a GIS file, or a LandXML's parcels and alignments, in the file's own units."""
    kind = file_format(path)
    if kind == "dxf":
        from aquagis.ingest.dxf import read_dxf  # ezdxf takes 0.4 s to load

        return read_dxf(path)
    if kind == "layer":
        return read_gis_layers(path)
    if kind != "landxml":
        raise InputError("not-a-plan", Place(path))
    document = LandXml(path, units)
    strokes = []
    for tag in ("Parcel", "Alignment"):
        for figure in document.figures(tag):
            xy = np.vstack([figure.xy, figure.xy[:1]]) if tag == "Parcel" else figure.xy
            xyz = np.column_stack([xy, np.full(len(xy), np.nan)])
            strokes.append(Stroke(f"{tag}s", xyz, name=figure.name))
    return Drawing(Place(path), tuple(strokes), units=document.units, crs=document.crs, exact=True)
