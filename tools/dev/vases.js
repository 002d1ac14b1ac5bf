// Writes the streaming example's bundle into the folder that it is given: a row of vases. Each has a dense geometry and
// a large image of its own, which is too much to keep in the repository.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { Mesh, PlaneGeometry } from 'three';
import { PLYExporter } from 'three/addons/exporters/PLYExporter.js';

const [folder, count = 6] = process.argv.slice(2);
const GLAZES = ['#1d4596', '#a8402c', '#1f6f62', '#59358c'];
const SEGMENTS = { around: 120, up: 48 };
const PIXELS = 512;
const SPACING = 1.6;

/** A sheet that is rolled into a fluted, twisted vase, one unit high. */
function shape(seed) {
  const geometry = new PlaneGeometry(1, 1, SEGMENTS.around, SEGMENTS.up);
  const { position, uv } = geometry.attributes;
  const [flutes, twist, belly] = [
    15 + 2 * (seed % 3),
    (seed % 2 ? 1 : -1) * (6 + seed),
    0.3 + 0.04 * (seed % 5),
  ];
  for (let at = 0; at < position.count; at++) {
    const [angle, height] = [2 * Math.PI * uv.getX(at), uv.getY(at)];
    const swell = Math.exp(-(((height - belly) / 0.27) ** 2));
    const radius =
      0.09 + 0.1 * height ** 8 + swell * (0.23 + 0.012 * Math.cos(flutes * angle + twist * height));
    position.setXYZ(at, -radius * Math.cos(angle), height, radius * Math.sin(angle));
  }
  geometry.computeVertexNormals();
  return Buffer.from(new PLYExporter().parse(new Mesh(geometry), null, { binary: true, littleEndian: true }));
}

/** Rosettes in thin lines, which a coarse level blurs, on a glaze that darkens toward the foot. */
function painting(seed) {
  const [glaze, petals, side] = [GLAZES[seed % GLAZES.length], 3 + (seed % 5), PIXELS / 8];
  const rosette = Array.from(
    { length: petals },
    (_, at) =>
      `<ellipse rx="${0.42 * side}" ry="${0.12 * side}" transform="rotate(${(180 * at) / petals})"/>`,
  );
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${PIXELS}" height="${PIXELS}">
    <linearGradient id="dip" x2="0" y2="1"><stop offset=".45" stop-color="#f7f3ea"/><stop offset="1" stop-color="${glaze}"/></linearGradient>
    <pattern id="tile" width="${side}" height="${1.6 * side}" patternUnits="userSpaceOnUse">
      <g fill="none" stroke="${glaze}" stroke-width="1.5" transform="scale(1 1.6) translate(${side / 2} ${side / 2})">${rosette.join('')}</g>
    </pattern>
    <rect width="100%" height="100%" fill="url(#dip)"/><rect width="100%" height="100%" fill="url(#tile)"/>
  </svg>`;
  return sharp(Buffer.from(svg)).jpeg({ quality: 92 }).toBuffer();
}

mkdirSync(join(folder, 'object'), { recursive: true });
const children = [];
for (let at = 0; at < count; at++) {
  writeFileSync(join(folder, `vase-${at}.ply`), shape(at));
  writeFileSync(join(folder, `vase-${at}.jpg`), await painting(at));
  children.push({
    name: `vase-${at}`,
    geometry: `geometry!../vase-${at}.ply`,
    material: {
      type: 'MeshStandardMaterial',
      map: `texture!../vase-${at}.jpg`,
      roughness: 0.3,
      side: 'DoubleSide',
    },
    position: [at % 2 ? 0.85 : -0.85, 0, -SPACING * at],
  });
}
writeFileSync(join(folder, 'object/row.json'), JSON.stringify({ type: 'Group', children }));
