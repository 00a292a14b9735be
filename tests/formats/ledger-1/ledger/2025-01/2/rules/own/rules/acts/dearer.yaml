act: dearer
title: Act dearer
adopted: 2025-03-01
from: 2025-02-01
provisions: [{rule: rate, value: 3 EUR/km}]
