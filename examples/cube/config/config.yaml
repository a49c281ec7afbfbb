name: A small cube (synthetic)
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
    pressure_cores: results/demo/UB-1_pressure_cores.csv
  UB-2:
    logs: results/demo/UB-2.las
    x_m: 673000
    y_m: 4010000
    water_depth_m: 2062.5
    seafloor_log_depth_m: 2071
    chlorinity: results/demo/UB-2_chlorinity.csv
    pressure_cores: results/demo/UB-2_pressure_cores.csv

cubes:
  C: {segy: results/demo/cube.sgy}
