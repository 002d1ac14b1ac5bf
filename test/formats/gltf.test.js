import { expect } from 'chai';
import { parseDataUrl } from '../../lib/formats/data-url.js';
import { gltfFiles, readGltf } from '../../lib/formats/gltf.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { expectFault } from '../support/model-data.js';
import { bytesOf, glb } from '../support/samples.js';

const json = { asset: { version: '2.0' } };
const failure = (bytes) =>
  readGltf(bytes, DEFAULT_LIMITS).then(
    () => 'none',
    ({ code, message }) => `${code} ${message}`,
  );

describe('A glTF container', () => {
  it('gives the JSON and the body of a GLB, whatever follows them', async () => {
    const body = Uint8Array.of(1, 2, 3, 4);
    expect(await readGltf(bytesOf(glb(json, body), 'padding.'), DEFAULT_LIMITS)).to.deep.equal({
      json,
      body,
    });
  });

  it('fails when it is cut off anywhere', async () => {
    const bytes = glb(json, new Uint8Array(8));
    for (let length = 4; length < bytes.length; length++)
      expect(await failure(bytes.subarray(0, length))).to.match(/^BAD_FILE .* cut off/);
  });

  it('is refused when it is glTF 1, or no glTF', async () => {
    expect(await failure(glb(json).fill(1, 4, 5))).to.match(/^UNSUPPORTED .* glTF 1/);
    expect(await failure(bytesOf('{"asset":{"version":"1.0"}}'))).to.match(/^UNSUPPORTED .* glTF 1/);
    expect(await failure(bytesOf('{}'))).to.match(/^BAD_FILE .* no "asset"/);
    expect(await failure(bytesOf('Forbidden'))).to.match(/^BAD_FILE .* Forbidden/);
  });

  it('names files by percent-encoded paths, or by plain ones', () => {
    const images = ['a%20b.png', '100%.png', 'data:,'].map((uri) => ({ uri }));
    expect(gltfFiles({ images }, 'images')).to.deep.equal(['a b.png', '100%.png']);
  });
});

describe('A data: URL', () => {
  it('gives its bytes, and an extension from its type', () => {
    expect(parseDataUrl('data:image/x-tga;base64,AQI%3D')).to.deep.equal({
      bytes: Uint8Array.of(1, 2),
      extension: 'tga',
    });
    expect(parseDataUrl('data:,a%20b')).to.deep.equal({ bytes: bytesOf('a b'), extension: 'bin' });
    expectFault(() => parseDataUrl('data:;base64,*'), /not valid base64/);
  });
});
