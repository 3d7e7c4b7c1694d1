"""What QGIS's "TIN interpolation" tool does, on 1 m cells. Run with the system's Python.

Arguments: points.csv dem.asc west south side
"""

import sys

from qgis.analysis import QgsGridFileWriter, QgsInterpolator, QgsTinInterpolator
from qgis.core import QgsApplication, QgsRectangle, QgsVectorLayer

survey, dem = sys.argv[1:3]
west, south, side = map(int, sys.argv[3:])
application = QgsApplication([], False)
application.initQgis()
layer = QgsVectorLayer(f"file://{survey}?xField=E&yField=N&crs=EPSG:32718", "", "delimitedtext")
data = QgsInterpolator.LayerData()
data.source = layer
data.valueSource = QgsInterpolator.ValueAttribute
data.interpolationAttribute = layer.fields().indexOf("Z")
data.sourceType = QgsInterpolator.SourcePoints
interpolator = QgsTinInterpolator([data], QgsTinInterpolator.Linear)
extent = QgsRectangle(west, south, west + side, south + side)
sys.exit(QgsGridFileWriter(interpolator, dem, extent, side, side).writeFile())
