"""Consumers' Pact files: reading, matching, checking, stubbing, verifying and storing."""
