format: 1
title: The draft, as the law was known in November 2016
known_on: 2016-11-30
with: [draft.yaml]
