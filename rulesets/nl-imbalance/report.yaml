title: Imbalance prices and imbalance costs

areas:
  per: area
  sign: system_direction
  price: deficit_price

units:
  per: unit
  needs: [positions, day_ahead]
  show: [brp, area]
  imbalance: imbalance
  price: applied_price
  cost: imbalance_cost
