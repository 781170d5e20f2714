"""Check, stub, verify and publish consumers' Pact files."""
