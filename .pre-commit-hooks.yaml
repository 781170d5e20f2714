- id: restcompat
  name: restcompat check
  description: Fails when a change breaks the API.
  entry: restcompat check
  language: python
  # A deleted definition is a change too, and pre-commit passes no deleted files.
  always_run: true
  pass_filenames: false

- id: restcompat-build
  name: restcompat build
  description: Also refreshes the canonical files after a compatible change.
  entry: restcompat build
  language: python
  always_run: true
  pass_filenames: false
