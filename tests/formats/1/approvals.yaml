# Written by `vigente approve`. It is a record, not a signature: keep it under version control.
format: 1
approvals:
- act: draft
  file: draft.yaml
  sha256: bdd7c22cd1e38a96d83deff0bfa88c620803a446dd4ce527359a087145c9b922
  by: Compliance office
  date: '2026-12-25'
