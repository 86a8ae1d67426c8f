"""One file for each algorithm: it declares parameters, calls the engine, returns outputs."""
