define([], {
  "format": 1,
  "name": "terrain.bundle",
  "revision": 1,
  "geometry": [
    "pine.obj"
  ],
  "material": [
    "ground.json",
    "sea.json"
  ],
  "mesh": [
    "forest.json",
    "ground.json"
  ],
  "object": [
    "island.json"
  ],
  "shader": [
    "layers.glsl",
    "shallows.glsl"
  ],
  "texture": [
    "grass.jpg",
    "height.png",
    "rock.jpg",
    "sand.jpg",
    "slopes.jpg",
    "snow.jpg"
  ],
  "files": {
    "geometry/pine.obj": {"size":970,"hash":"806ac26378"},
    "material/ground.json": {"size":989,"hash":"cdf02e1c2c","refs":["shader/layers.glsl","texture/grass.jpg","texture/height.png","texture/rock.jpg","texture/sand.jpg","texture/slopes.jpg","texture/snow.jpg"]},
    "material/sea.json": {"size":531,"hash":"d80032e0b0","refs":["shader/shallows.glsl","texture/height.png"]},
    "mesh/forest.json": {"size":7407,"hash":"feaddcb130","refs":["geometry/pine.obj"]},
    "mesh/ground.json": {"size":256,"hash":"9d61cdfb1a","refs":["material/ground.json"]},
    "object/island.json": {"size":1148,"hash":"0e0e033cfa","refs":["material/sea.json","mesh/forest.json","mesh/ground.json"]},
    "shader/layers.glsl": {"size":517,"hash":"7b275da19c"},
    "shader/shallows.glsl": {"size":184,"hash":"3ff469c3d7"},
    "texture/grass.jpg": {"size":2527,"hash":"7849ddb812"},
    "texture/height.png": {"size":12553,"hash":"7e9dab1946"},
    "texture/rock.jpg": {"size":2510,"hash":"005be20458"},
    "texture/sand.jpg": {"size":2026,"hash":"db58c1404f"},
    "texture/slopes.jpg": {"size":38136,"hash":"787d1227f7"},
    "texture/snow.jpg": {"size":1574,"hash":"8595f084a8"}
  }
});
