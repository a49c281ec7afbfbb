name: Ulleung Basin (synthetic)
