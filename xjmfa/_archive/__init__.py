"""Results as netCDF files that are never half-written."""
