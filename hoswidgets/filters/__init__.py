"""Applying a wavelet: zero-phasing and deconvolution."""
