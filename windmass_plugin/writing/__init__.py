"""Writing results as GeoTIFF, NetCDF and WAsP files, as reports, and as a page for a phone."""
