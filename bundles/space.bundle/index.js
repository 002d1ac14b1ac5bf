define([], {
  "format": 1,
  "name": "space.bundle",
  "revision": 1,
  "bundle": ["ships.bundle"],
  "geometry": [
    "boulder.obj",
    "pebble.obj",
    "sphere.json"
  ],
  "material": [
    "atmosphere.json",
    "planet.json",
    "rock.json",
    "sky.json"
  ],
  "mesh": [
    "boulders.json",
    "pebbles.json",
    "sky.json"
  ],
  "object": [
    "level.json",
    "planet.json"
  ],
  "script": [
    "spin.js"
  ],
  "shader": [
    "atmosphere.frag",
    "planet.frag",
    "sky.frag",
    "sphere.vert",
    "varyings.glsl"
  ],
  "texture": [
    "clouds.jpg",
    "planet.jpg",
    "rock-normal.jpg",
    "rock.jpg"
  ],
  "files": {
    "geometry/boulder.obj": {"size":93189,"hash":"bfca4366d2"},
    "geometry/pebble.obj": {"size":5998,"hash":"d0c23c3028"},
    "geometry/sphere.json": {"size":85,"hash":"0df8a5e5e4"},
    "main.js": {"size":399,"hash":"7699942b1c","refs":["material/atmosphere.json","material/planet.json","object/level.json"]},
    "material/atmosphere.json": {"size":329,"hash":"abe9ef9146","refs":["shader/atmosphere.frag","shader/sphere.vert"]},
    "material/planet.json": {"size":439,"hash":"41965b5094","refs":["shader/planet.frag","shader/sphere.vert","texture!ships.bundle/noise.json","texture/clouds.jpg","texture/planet.jpg"]},
    "material/rock.json": {"size":154,"hash":"fd19c42aac","refs":["texture/rock-normal.jpg","texture/rock.jpg"]},
    "material/sky.json": {"size":236,"hash":"7d8f5b5b8a","refs":["shader/sky.frag","shader/sphere.vert","texture!ships.bundle/noise.json"]},
    "mesh/boulders.json": {"size":1857,"hash":"9f6d7f3479","refs":["geometry/boulder.obj","material/rock.json"]},
    "mesh/pebbles.json": {"size":43998,"hash":"be48fef08a","refs":["geometry/pebble.obj","material/rock.json"]},
    "mesh/sky.json": {"size":234,"hash":"11a3b89f86","refs":["material/sky.json"]},
    "object/level.json": {"size":1788,"hash":"8bed5b5e9d","refs":["mesh/boulders.json","mesh/pebbles.json","mesh/sky.json","object!ships.bundle/fighter.json","object/planet.json","script!ships.bundle/cruise.js","script/spin.js"]},
    "object/planet.json": {"size":333,"hash":"f29a8776ef","refs":["geometry/sphere.json","material/atmosphere.json","material/planet.json","script/spin.js"]},
    "script/spin.js": {"size":318,"hash":"c3fc2f258d"},
    "shader/atmosphere.frag": {"size":566,"hash":"c6429ed93d","refs":["shader/varyings.glsl"]},
    "shader/planet.frag": {"size":1475,"hash":"5e6e954508","refs":["shader/varyings.glsl"]},
    "shader/sky.frag": {"size":1291,"hash":"f0dcb48873","refs":["shader/varyings.glsl"]},
    "shader/sphere.vert": {"size":266,"hash":"ce5a02afde","refs":["shader/varyings.glsl"]},
    "shader/varyings.glsl": {"size":98,"hash":"dd8b55821a"},
    "texture/clouds.jpg": {"size":141718,"hash":"7c4a1d9321"},
    "texture/planet.jpg": {"size":228540,"hash":"fc7560ed1f"},
    "texture/rock-normal.jpg": {"size":21910,"hash":"3724f23c0a"},
    "texture/rock.jpg": {"size":4898,"hash":"66c8cac76e"}
  }
});
