"""A server that answers as the pacts say their provider does."""
