act: bylaw 3
title: A surcharge on hoarding
adopted: 2020-02-01
provisions:
  - {rule: fine, id: surcharge, cite: s. 1, from: 2020-03-01, when: held > 3 book, value: earlier + 5 NZD}
