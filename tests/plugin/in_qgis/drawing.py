"""What QGIS really draws."""

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRenderContext
from qgis.PyQt.QtCore import QSize


def drawn_labels(layer, aspect=lambda label: label.labelText):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent().scaled(1.5))
    settings.setOutputSize(QSize(2000, 2000))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    return {aspect(label) for label in results.labelsWithinRect(settings.visibleExtent())}


def drawn_symbols(layer):
    """Each feature, with a copy of its symbol."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    pairs = [(feature, renderer.symbolForFeature(feature, context).clone()) for feature in layer.getFeatures()]
    renderer.stopRender(context)
    return pairs
