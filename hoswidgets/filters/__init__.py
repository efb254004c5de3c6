"""Applying what was estimated: zero-phasing, deconvolution and inverse Q."""
