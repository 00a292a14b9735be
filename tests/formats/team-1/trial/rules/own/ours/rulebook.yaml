format: 1
extends: ../base
currency: DKK
