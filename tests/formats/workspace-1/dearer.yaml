act: dearer
adopted: 2024-06-01
from: 2025-01-01
provisions: [{rule: toll, value: distance * 3 EUR/km}]
