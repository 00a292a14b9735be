act: 333/2016
title: The rules for July 2012 to September 2014, after the courts' annulments
adopted: 2016-06-24
source: casaeclima.com and buildnews.it
note: >
  The courts had annulled the acts of 2012 and 2013, and this act made their effect the standard regime.
  A party could choose the rules of June 2012 instead, which --rules-of 2012-06-30 gives.
provisions:
  - rule: service_counts
    evidence: reported
    note: 111/06 has the same formula for these days, so leaving this act out changes no figure.
    from: 2012-07-01
    until: 2014-09-30
    value: service = manual

  - rule: counts_in_aggregate
    evidence: assumed
    source: casaeclima.com and buildnews.it report further exclusions, but not which, so none is made
    warning: >
      the sign is computed, and may differ from Terna's. From 2013-06-01 to 2014-09-30 further movements are
      left out of it, and in June 2013 out of the price, but the rulebook does not know which. Give Terna's
      published values where you can
    from: 2013-06-01
    until: 2014-09-30
    value: earlier
