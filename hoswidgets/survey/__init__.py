"""Many windows and whole files, on Dask."""
