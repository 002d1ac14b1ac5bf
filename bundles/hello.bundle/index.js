define([], {
  "format": 1,
  "name": "hello.bundle",
  "revision": 1,
  "geometry": [
    "crate.json"
  ],
  "material": [
    "crate.json"
  ],
  "mesh": [
    "crate.json"
  ],
  "texture": [
    "crate.jpg"
  ],
  "files": {
    "geometry/crate.json": {"size":63,"hash":"55daa3b1a4"},
    "material/crate.json": {"size":167,"hash":"103832119d","refs":["texture/crate.jpg"]},
    "mesh/crate.json": {"size":229,"hash":"cedaeaab90","refs":["geometry/crate.json","material/crate.json"]},
    "texture/crate.jpg": {"size":10088,"hash":"ebb725ae90"}
  }
});
