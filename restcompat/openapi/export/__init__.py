"""Getting a document out of a running program: a Python web app, or any command."""
