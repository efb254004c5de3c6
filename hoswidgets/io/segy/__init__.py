"""SEG-Y and Seismic Unix, in and out."""
