"""Cumulants, moments, lag windows, spectra and polyspectra, with their numba kernels."""
