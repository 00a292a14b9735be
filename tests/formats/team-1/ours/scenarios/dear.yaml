format: 1
title: A dear rate
set: {rate: 3 DKK/km}
