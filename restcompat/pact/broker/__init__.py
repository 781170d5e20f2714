"""The client of a Pact Broker."""
