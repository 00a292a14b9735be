act: base-for-marginal
title: The base price stands in for the marginal price
adopted: 2010-01-01
provisions:
  - rule: marginal_price
    cite: stand-in
    evidence: assumed
    note: An approximation for want of data, and no part of the law.
    value: base_price
