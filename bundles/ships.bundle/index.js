define([], {
  "format": 1,
  "name": "ships.bundle",
  "revision": 1,
  "material": [
    "flame.json",
    "glass.json",
    "glow.json",
    "halo.json",
    "hull.json",
    "paint.json",
    "steel.json"
  ],
  "mesh": [
    "fighter.obj"
  ],
  "object": [
    "exhaust.json",
    "fighter.json"
  ],
  "script": [
    "cruise.js"
  ],
  "shader": [
    "flame.frag",
    "flame.vert"
  ],
  "texture": [
    "glow.png",
    "noise.jpg",
    "noise.json",
    "panels-normal.jpg",
    "panels.jpg",
    "panels.json"
  ],
  "files": {
    "material/flame.json": {"size":300,"hash":"a18957784c","refs":["shader/flame.frag","shader/flame.vert","texture/noise.json"]},
    "material/glass.json": {"size":112,"hash":"5804b20b17"},
    "material/glow.json": {"size":137,"hash":"10b2322774"},
    "material/halo.json": {"size":163,"hash":"2df1308158","refs":["texture/glow.png"]},
    "material/hull.json": {"size":179,"hash":"0c4f83b905","refs":["texture/panels-normal.jpg","texture/panels.json"]},
    "material/paint.json": {"size":180,"hash":"aeb83ca8c0","refs":["texture/panels-normal.jpg","texture/panels.json"]},
    "material/steel.json": {"size":179,"hash":"3c269e9404","refs":["texture/panels-normal.jpg","texture/panels.json"]},
    "mesh/fighter.obj": {"size":160571,"hash":"3bf8b8b7d6","refs":["material/glass.json","material/glow.json","material/hull.json","material/paint.json","material/steel.json"]},
    "object/exhaust.json": {"size":387,"hash":"b6b48186ad","refs":["material/flame.json","material/halo.json"]},
    "object/fighter.json": {"size":480,"hash":"a4a72e2d07","refs":["mesh/fighter.obj","object/exhaust.json","script/cruise.js"]},
    "script/cruise.js": {"size":673,"hash":"a13e89d307","refs":["material/flame.json"]},
    "shader/flame.frag": {"size":546,"hash":"1e23d88f9c"},
    "shader/flame.vert": {"size":265,"hash":"3dec6f6adc"},
    "texture/glow.png": {"size":2935,"hash":"42021d61f8"},
    "texture/noise.jpg": {"size":15215,"hash":"e0fb5dc595"},
    "texture/noise.json": {"size":166,"hash":"271a468322","refs":["texture/noise.jpg"]},
    "texture/panels-normal.jpg": {"size":36483,"hash":"7f4fe34266"},
    "texture/panels.jpg": {"size":31620,"hash":"6eab2b6a28"},
    "texture/panels.json": {"size":160,"hash":"91a84c0008","refs":["texture/panels.jpg"]}
  }
});
