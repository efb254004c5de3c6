"""One file per method. Each is a generator of steps that knows nothing of threads or screens."""
