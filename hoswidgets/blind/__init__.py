"""What the traces alone say of the phase: heavy tails, the geological prior, and the families of curves."""
