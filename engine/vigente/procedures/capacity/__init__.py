"""The allocation of cross-zonal capacity to balancing reserves."""
