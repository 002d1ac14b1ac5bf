// node --import tsx/esm test/formats/stored/write-scenes.js <folder>
// Writes the bundle from which test/fixtures/stored-baked2 was packed. Those packs are never written again.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shade } from '../../support/photo.js';
import { png } from '../../support/png.js';
import { SQUARE_OBJ } from '../../support/samples.js';
import { wholeScene } from '../../support/whole-scene.js';

const grainyAtRight = (x, y) => [...[0, 1, 2].map((channel) => shade(x < 32 ? x : x * y, y, channel)), 255];

const files = {
  'scene.gltf': JSON.stringify(wholeScene()),
  'square.obj': SQUARE_OBJ,
  'square.mtl': 'newmtl décor\nKd 1 1 1\nmap_Kd a.png',
  'a.png': png(128, 128, grainyAtRight),
};
mkdirSync(process.argv[2], { recursive: true });
for (const [name, content] of Object.entries(files)) writeFileSync(join(process.argv[2], name), content);
