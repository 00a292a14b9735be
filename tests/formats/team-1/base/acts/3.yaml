format: 1
act: 3/2024
adopted: 2024-12-01
provisions:
  - {rule: toll, value: 2 * earlier}
