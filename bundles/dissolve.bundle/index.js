define([], {
  "format": 1,
  "name": "dissolve.bundle",
  "revision": 1,
  "material": [
    "dissolve.json"
  ],
  "mesh": [
    "knot.json"
  ],
  "object": [
    "studio.json"
  ],
  "script": [
    "dissolve.js"
  ],
  "shader": [
    "embers.glsl",
    "remaining.glsl"
  ],
  "texture": [
    "noise.jpg",
    "tiles.jpg"
  ],
  "files": {
    "material/dissolve.json": {"size":797,"hash":"0216d55220","refs":["shader/embers.glsl","shader/remaining.glsl","texture/noise.jpg"]},
    "mesh/knot.json": {"size":289,"hash":"7acd903c6c","refs":["material/dissolve.json","script/dissolve.js"]},
    "object/studio.json": {"size":974,"hash":"1ba808d020","refs":["mesh/knot.json","texture/tiles.jpg"]},
    "script/dissolve.js": {"size":472,"hash":"1ae0a147e3"},
    "shader/embers.glsl": {"size":163,"hash":"45cfe17a57"},
    "shader/remaining.glsl": {"size":345,"hash":"e7b3925c8d"},
    "texture/noise.jpg": {"size":9109,"hash":"00a51391c4"},
    "texture/tiles.jpg": {"size":4349,"hash":"00cbedbb45"}
  }
});
