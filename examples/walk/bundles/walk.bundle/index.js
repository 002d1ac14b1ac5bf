define([], {
  "format": 1,
  "name": "walk.bundle",
  "revision": 4,
  "material": [
    "facets.json",
    "glow.json",
    "wood.json"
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
    "fence.json",
    "fox.glb",
    "lantern.json",
    "level.json",
    "moves.glb",
    "pine.json",
    "wanderer.json"
  ],
  "script": [
    "stroll.js"
  ],
  "files": {
    "material/facets.json": {"size":72,"hash":"ecb4182253"},
    "material/glow.json": {"size":72,"hash":"a0a5db7fe0"},
    "material/wood.json": {"size":71,"hash":"c84b481cfb"},
    "mesh/bushes.json": {"size":796,"hash":"eef9378f78","refs":["material/facets.json"]},
    "mesh/fireflies.json": {"size":548,"hash":"197c834cc5","refs":["material/glow.json"]},
    "mesh/flowers.json": {"size":1881,"hash":"add1f7d17d","refs":["material/facets.json"]},
    "mesh/island.json": {"size":587,"hash":"8ec82beb99","refs":["material/facets.json"]},
    "mesh/lilies.json": {"size":472,"hash":"738e3af91e","refs":["material/facets.json"]},
    "mesh/path.json": {"size":2939,"hash":"078462aaaa","refs":["material/facets.json"]},
    "mesh/rocks.json": {"size":2313,"hash":"992477d410","refs":["material/facets.json"]},
    "object/fence.json": {"size":631,"hash":"47aa6a4e20","refs":["material/wood.json"]},
    "object/fox.glb": {"size":322976,"hash":"26d48fc9e4"},
    "object/lantern.json": {"size":689,"hash":"dff6426fcc","refs":["material/glow.json"]},
    "object/level.json": {"size":4077,"hash":"a9f34aa168","refs":["mesh/bushes.json","mesh/fireflies.json","mesh/flowers.json","mesh/island.json","mesh/lilies.json","mesh/path.json","mesh/rocks.json","object/fence.json","object/pine.json","object/wanderer.json","script/stroll.js"]},
    "object/moves.glb": {"size":14520,"hash":"7493cda914"},
    "object/pine.json": {"size":539,"hash":"069002f57d","refs":["material/facets.json"]},
    "object/wanderer.json": {"size":239,"hash":"e7439f7b37","refs":["object/fox.glb","object/lantern.json","object/moves.glb"]},
    "script/stroll.js": {"size":1313,"hash":"3076bcad13"}
  }
});
