define([], {
  "format": 1,
  "name": "globe.bundle",
  "revision": 1,
  "object": [
    "globe.json"
  ],
  "texture": [
    "clouds.jpg",
    "planet.jpg"
  ],
  "files": {
    "object/globe.json": {"size":1022,"hash":"7d9879570f","refs":["texture/clouds.jpg","texture/planet.jpg"]},
    "texture/clouds.jpg": {"size":141718,"hash":"7c4a1d9321"},
    "texture/planet.jpg": {"size":228540,"hash":"fc7560ed1f"}
  }
});
