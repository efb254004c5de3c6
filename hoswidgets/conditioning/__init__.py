"""From raw traces to clean, whitened ones: mutes, gain, noise, stacking and decimation."""
