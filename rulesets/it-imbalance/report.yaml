title: Macrozones, imbalance prices and imbalance costs

areas:
  per: zone
  where: not pole
  group: macrozone
  sign: sign
  price: single_price

units:
  per: unit
  needs: [positions]
  show: [brp, zone]
  imbalance: imbalance
  price: single_price
  cost: imbalance_cost
