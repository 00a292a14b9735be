# Written by `vigente approve`. It is a record, not a signature: keep it under version control.
format: 1
approvals:
- act: ours 1
  file: acts/1.yaml
  sha256: 5d4bf6efdfb696aa1078a74c4a585defd62961f71def0120bf508142d508ca4b
  by: Compliance office
  date: '2026-12-25'
