"""What a well says of the wavelet: editing, timing, placing and tying logs, and one wavelet from several."""
