"""What every stage uses: progress, threads, linear algebra, and calls to GDAL."""
