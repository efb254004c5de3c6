"""From traces to an estimate: condition, choose the sampling, run a method, attach the verdict."""
