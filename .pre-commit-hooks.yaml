- id: eo-check
  name: eo check
  description: Reports errors and warnings in EO files.
  entry: eo check
  language: python
  files: \.eo$
  require_serial: true

- id: eo-fmt
  name: eo fmt
  description: Formats EO files.
  entry: eo fmt
  language: python
  files: \.eo$
  require_serial: true
