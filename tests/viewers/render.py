"""Renders a layer of a GeoPackage as QGIS opens it, and prints the colours that it used.

    python3 render.py FILE LAYER PICTURE
"""
import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize

path, name, picture = sys.argv[1:]
application = QgsApplication([], False)
application.initQgis()
layer = QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
settings = QgsMapSettings()
settings.setLayers([layer])
settings.setExtent(layer.extent())
settings.setOutputSize(QSize(900, 900))
settings.setOutputDpi(150)
settings.setFlag(QgsMapSettings.Antialiasing, False)
job = QgsMapRendererSequentialJob(settings)
job.start()
job.waitForFinished()
image = job.renderedImage()
image.save(picture)
print(*{f"#{image.pixel(x, y) & 0xFFFFFF:06x}" for x in range(900) for y in range(900)})
