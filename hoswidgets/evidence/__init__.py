"""What a window says about the phase, and how surely: one file per source, their weighing, and the verdict."""
