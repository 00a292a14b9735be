cases:
  - case: Each condition for a reserve, just met and just missed
    on: [2015-01-01, 2015-12-31]
    tables:
      units: |
        unit,participant,zone,kind,rating_mva,capacity_mw,source,on_transmission_grid,commissioning,response_time_min,quarter_hour_ramp_mw,always_available,daily_energy_mwh,remote_control
        fit,P,NORD,production,10.1,10,thermal,true,false,5,10,true,,true
        small,P,NORD,production,10,10,thermal,true,false,5,10,true,,true
        local,P,NORD,production,50,40,thermal,false,false,5,10,true,,true
        load,P,NORD,consumption,50,40,other,true,false,5,10,true,,true
        steam,P,CNOR,production,50,40,geothermal,true,false,5,10,true,,false
        wind,P,SUD,production,50,40,intermittent,true,false,5,10,true,,true
        new,P,SARD,production,250,200,thermal,true,true,5,10,true,,true
        late,P,SICI,production,250,200,thermal,true,false,5.1,10,true,,true
        slow,P,CSUD,production,250,200,thermal,true,false,5,9.9,true,,true
        daytime,P,NORD,production,250,200,thermal,true,false,5,10,false,,true
        lake,P,NORD,production,120,100,hydro_storage,true,false,1,50,true,400,true
        pond,P,NORD,production,120,100,hydro_storage,true,false,1,50,true,399,true
    expect:
      provides_primary[fit]: true
      provides_replacement[fit]: true
      provides_secondary[fit]: true
      provides_primary[small]: false
      provides_replacement[small]: false
      provides_primary[local]: false
      provides_primary[load]: false
      provides_primary[steam]: false
      provides_replacement[steam]: true
      provides_secondary[steam]: false
      provides_primary[wind]: false
      provides_replacement[wind]: false
      provides_replacement[new]: false
      provides_secondary[new]: false
      provides_replacement[late]: false
      provides_replacement[slow]: false
      provides_replacement[daytime]: false
      provides_replacement[lake]: true
      provides_replacement[pond]: false
      primary_band[new]: 20 MW
      primary_band[late]: 20 MW
      primary_band[slow]: 3 MW
      primary_band[wind]: 0 MW

  - case: An offer's price, size and unit
    on: [2015-01-01, 2015-12-31]
    given:
      provides_replacement[plant]: true
      provides_replacement[wind]: false
    tables:
      units: |
        unit,participant,zone,kind
        plant,P,NORD,production
        wind,P,SUD,production
      trades: |
        unit,market,side,energy_mwh,bid_price_eur_mwh,offered_mw
        plant,MSD1,buy,1,0,1
        plant,MSD1,sell,1,3000,1
        plant,MSD1,buy,0,-0.01,0.999
        wind,MB1,sell,0,3000.01,5
        wind,MGP,sell,0.5,4000,0.5
    expect:
      offer_price_in_bounds[1]: met
      offer_price_in_bounds[2]: met
      offer_price_in_bounds[3]: breached
      offer_price_in_bounds[4]: breached
      offer_price_in_bounds[5]: none
      offer_large_enough[1]: met
      offer_large_enough[3]: breached
      offer_large_enough[5]: none
      offer_from_qualified_unit[1]: met
      offer_from_qualified_unit[4]: breached
      offer_from_qualified_unit[5]: none
