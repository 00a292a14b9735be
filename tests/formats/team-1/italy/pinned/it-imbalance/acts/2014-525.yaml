act: 525/2014
title: Sicily and Sardinia join the southern macrozone
adopted: 2014-10-29
provisions:
  - rule: macrozone
    cite: 111/06 art. 39.2
    evidence: reported
    source: Delibera 800/2016, recitals, and arera.it; the date from a thesis at 123dok.org
    from: 2014-11-01
    value: if zone in [NORD, MFTV] then NORD else SUD
