# Written by `vigente pin`. Do not edit this folder: `vigente upgrade` replaces it.
format: 1
engine: 0.1.0
date: '2026-12-25'
extends: ../base
sha256:
  extended_1/base/acts/1.yaml: 2e46c028ffbc39c74540f891115a9614c0d78af11f1c1a8509d7906d2edd0fe5
  extended_1/base/mappings/log.yaml: 3567aa1168d91cb98cf31eaeeacd8ead0312fcdc91a122f79a9efe305ce322ca
  extended_1/base/mappings/rates.yaml: f82798aa7aebc4b9f272e7a625f84f6d7b206c0c73402fb622ba289c6c1d84ec
  extended_1/base/rulebook.yaml: 8b25ac1cfa966eebec1b3c48e2e9f3488e6b1d1cdd346f645637cbda9594343d
