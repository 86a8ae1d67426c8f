"""Everything that imports QGIS: the provider, its algorithms, and the styling of results."""
