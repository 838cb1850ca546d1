"""What reading and writing share of GDAL."""
