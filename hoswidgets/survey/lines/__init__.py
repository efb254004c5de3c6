"""Many lines as one survey: their misties, one solution for them, and its uses."""
