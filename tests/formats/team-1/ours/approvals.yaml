# Written by `vigente approve`. It is a record, not a signature: keep it under version control.
format: 1
approvals:
- act: the rulebook ours
  file: .
  sha256: e54203a4e684fad2417ae64dd35e3f345a734d93ececcb11c6d0c6bb57e9792c
  by: Compliance office
  date: '2026-12-25'
  folders:
    .:
      rulebook.yaml: 6173b8659e8aa78b9dd08ef67f141fab42babe7f5691e30bbeaaf0b39839a6c3
      acts/2.yaml: d39989f6ee4e05cdb1ba61a571f5b46c891c3892f3000ba87a87f39f41614323
      pinned/pin.yaml: 70807342eed6ca3956fe4365ff8c11bb5f1bec1e92d21939c4a12864d2224741
    extended_1/base:
      rulebook.yaml: 8b25ac1cfa966eebec1b3c48e2e9f3488e6b1d1cdd346f645637cbda9594343d
      acts/1.yaml: 2e46c028ffbc39c74540f891115a9614c0d78af11f1c1a8509d7906d2edd0fe5
      mappings/log.yaml: 3567aa1168d91cb98cf31eaeeacd8ead0312fcdc91a122f79a9efe305ce322ca
      mappings/rates.yaml: f82798aa7aebc4b9f272e7a625f84f6d7b206c0c73402fb622ba289c6c1d84ec
