"""Wind climates in WAsP's formats: observed (.tab) and generalised (.lib)."""
