# The demo: a synthetic survey modelled on the Ulleung Basin. config/README.md explains the keys.
name: Ulleung Basin (synthetic demo)
seed: 1
crs: EPSG:32652

demo: {}  # generate the files under results/demo/; a project of your own leaves this out

site:
  seafloor_temperature_c: 0.3
  geothermal_gradient_c_per_km: 100
  salinity_psu: 34

wells:
  UB-1:
    logs: results/demo/UB-1.las
    x_m: 671400
    y_m: 4010300
    water_depth_m: 2034.3
    chlorinity: results/demo/UB-1_chlorinity.csv
    core_porosity: results/demo/UB-1_core_porosity.csv
    pressure_cores: results/demo/UB-1_pressure_cores.csv
  UB-2:
    logs: results/demo/UB-2.las
    x_m: 673000
    y_m: 4010000
    water_depth_m: 2062.5
    seafloor_log_depth_m: 2071
    chlorinity: results/demo/UB-2_chlorinity.csv
    core_porosity: results/demo/UB-2_core_porosity.csv
    pressure_cores: results/demo/UB-2_pressure_cores.csv
  BH-1:  # a cased borehole on land: count rates, and no water depth
    logs: results/demo/BH-1.las
    density_tool: sonde
    water_table_m: 32
    plugs: danyang

density_tools:
  sonde: {calibration: results/demo/pits.csv}

plugs:
  danyang: {table: resources/danyang_plugs.csv}  # measured: see resources/README.md

lines:
  L1: {segy: results/demo/L1.sgy, kind: shots}
  L2: {segy: results/demo/L2.sgy, kind: shots}
  L3: {segy: results/demo/L3.sgy, kind: shots}

assessment:
  outline: resources/block.csv
