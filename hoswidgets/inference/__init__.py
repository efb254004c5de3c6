"""What a window of traces says about its wavelet, and how surely. The methods build on this."""
