"""One function for each thing that a user does. Python users and QGIS call the same ones."""
