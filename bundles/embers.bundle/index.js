define([], {
  "format": 1,
  "name": "embers.bundle",
  "revision": 1,
  "material": [
    "embers.json"
  ],
  "object": [
    "studio.json"
  ],
  "files": {
    "material/embers.json": {"size":300,"hash":"68503a3f1e","refs":["material/glow.js","material/mask.js"]},
    "material/glow.js": {"size":165,"hash":"b19df527ce","refs":["material/remaining.js"]},
    "material/mask.js": {"size":93,"hash":"b808c9a5e4","refs":["material/remaining.js"]},
    "material/remaining.js": {"size":217,"hash":"f27a6f0ab7"},
    "object/studio.json": {"size":555,"hash":"b364072442","refs":["material/embers.json"]}
  }
});
