"""Conditioning before an estimate; filters and deconvolution after it."""
