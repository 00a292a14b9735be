act: bylaw 4
title: The surcharge is repealed, from April
adopted: 2020-05-01
repeals:
  - {provision: surcharge, from: 2020-04-01}
