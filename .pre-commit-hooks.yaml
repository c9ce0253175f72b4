- id: stlr-check
  name: stlr check
  description: Finds errors, conflicts and hidden faults in requirements.
  entry: stlr check
  language: rust
  files: \.(stlr|mltl)$
  require_serial: true
- id: stlr-fmt
  name: stlr fmt
  description: Formats requirements.
  entry: stlr fmt
  language: rust
  files: \.stlr$
