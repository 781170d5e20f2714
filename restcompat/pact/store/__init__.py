"""The embedded SQLite store of pacts, OpenAPI documents, results and deployments."""
