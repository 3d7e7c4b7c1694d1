"""Run by the Python that has QGIS: render projects, and print what each holds as JSON."""

import json
import os
import sys

from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument


def describe(node):
    layer = node.layer()
    facts = {
        "name": layer.name(),
        "source": layer.source(),
        "group": node.parent().name(),
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "renderer": layer.renderer() and layer.renderer().type(),
    }
    if isinstance(layer, QgsVectorLayer):
        facts["features"] = sum(1 for _ in layer.getFeatures())
        facts["aliases"] = {field.name(): field.alias() for field in layer.fields()}
        if layer.labelsEnabled():
            label = QgsExpression(layer.labeling().settings().fieldName)
            known = label.referencedColumns() <= set(facts["aliases"])
            facts["label_is_valid"] = known and not label.hasParserError()
    return facts


def render(project, view, picture):
    """Draw what shows on opening, and return the layers that got a label."""
    canvas, settings = QgsMapSettings(), QgsMapSettings()
    canvas.readXml(view)
    settings.setLayers(project.layerTreeRoot().checkedLayers())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1400, 1000))
    settings.setExtent(canvas.extent())
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    results = job.takeLabelingResults()
    labels = results.labelsWithinRect(settings.visibleExtent())
    return [error.message for error in job.errors()], [label.labelText for label in labels]


def report(path):
    project, saved = QgsProject.instance(), QDomDocument()
    project.clear()
    project.readProject.connect(lambda document: saved.setContent(document.toString()))
    opened = project.read(path)
    view = saved.elementsByTagName("mapcanvas").item(0)
    errors, labels = render(project, view, f"{path}.png")
    project.readProject.disconnect()
    return {
        "opened": opened,
        "title": project.title(),
        "crs": project.crs().authid(),
        "layers": [describe(node) for node in project.layerTreeRoot().findLayers()],
        "errors": errors,
        "labels": labels,
    }


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps([report(path) for path in sys.argv[1:]]), flush=True)
    os._exit(0)  # QGIS may crash while it shuts down
