"""What one known reflector says of the phase: picking it, stacking it, and whether it is the seafloor."""
