collect_ignore = ["open_in_qgis.py"]  # it runs only under the Python of QGIS
