act: bylaw 2
title: Children pay half, for March too
adopted: 2020-04-15
provisions:
  - {rule: rate, cite: s. 1, from: 2020-03-01, when: card = child, value: earlier * 50%}
