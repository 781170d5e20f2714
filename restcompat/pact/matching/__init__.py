"""Whether an HTTP request is the one that an interaction expects, by the Pact specification."""
