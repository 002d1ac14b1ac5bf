define([], {
  "format": 1,
  "name": "walk.bundle",
  "revision": 3,
  "material": [
    "facets.json",
    "glow.json"
  ],
  "mesh": [
    "bushes.json",
    "fireflies.json",
    "flowers.json",
    "island.json",
    "lilies.json",
    "path.json",
    "rocks.json"
  ],
  "object": [
    "fox.glb",
    "lantern.json",
    "level.json",
    "pine.json",
    "wanderer.json"
  ],
  "script": [
    "stroll.js"
  ],
  "files": {
    "material/facets.json": {"size":72,"hash":"ecb4182253"},
    "material/glow.json": {"size":72,"hash":"a0a5db7fe0"},
    "mesh/bushes.json": {"size":796,"hash":"eef9378f78","refs":["material/facets.json"]},
    "mesh/fireflies.json": {"size":548,"hash":"197c834cc5","refs":["material/glow.json"]},
    "mesh/flowers.json": {"size":1881,"hash":"add1f7d17d","refs":["material/facets.json"]},
    "mesh/island.json": {"size":587,"hash":"8ec82beb99","refs":["material/facets.json"]},
    "mesh/lilies.json": {"size":472,"hash":"738e3af91e","refs":["material/facets.json"]},
    "mesh/path.json": {"size":2939,"hash":"078462aaaa","refs":["material/facets.json"]},
    "mesh/rocks.json": {"size":2313,"hash":"992477d410","refs":["material/facets.json"]},
    "object/fox.glb": {"size":336192,"hash":"e4b99ecfae"},
    "object/lantern.json": {"size":689,"hash":"dff6426fcc","refs":["material/glow.json"]},
    "object/level.json": {"size":1803,"hash":"76edfff181","refs":["mesh/bushes.json","mesh/fireflies.json","mesh/flowers.json","mesh/island.json","mesh/lilies.json","mesh/path.json","mesh/rocks.json","object/pine.json","object/wanderer.json","script/stroll.js"]},
    "object/pine.json": {"size":539,"hash":"069002f57d","refs":["material/facets.json"]},
    "object/wanderer.json": {"size":206,"hash":"5cb4a59ce5","refs":["object/fox.glb","object/lantern.json"]},
    "script/stroll.js": {"size":1313,"hash":"3076bcad13"}
  }
});
