import { Texture } from 'three';
import { badFile } from '../../lib/base/error.js';
import { DEFAULT_LIMITS } from '../../lib/base/limits.js';
import { checkImageSize } from '../../lib/formats/image-header.js';
import { ascii, describeContent } from '../../lib/formats/text.js';
import { EXTENSIONS } from '../../lib/kinds/file-kinds.js';
import { readSvg } from '../../lib/kinds/texture/svg.js';
import type { Stages } from '../../lib/load/loader.js';

/** Takes the place of the readers that need a browser, or that would run a bundle's code. */
export function addStandInKinds(registry: Stages['registry']): void {
  registry.add({ kind: 'script', extensions: EXTENSIONS.script, parse: () => ({}) });
  registry.add({ kind: 'texture', extensions: ['svg'], parse: sizedTexture });
  registry.add({ kind: 'sound', extensions: EXTENSIONS.sound, parse: checkSound });
}

function sizedTexture(svg: ArrayBuffer): Texture {
  const { width, height } = readSvg(new Uint8Array(svg));
  checkImageSize({ width, height }, DEFAULT_LIMITS);
  return new Texture({ width, height });
}

function checkSound(buffer: ArrayBuffer): object {
  const bytes = new Uint8Array(buffer);
  const isSound = /^(RIFF|OggS|ID3|fLaC|\0*\xff[\xe0-\xff]|....ftyp)/s.test(ascii(bytes, 0, 2048));
  if (!isSound) throw badFile(`is not an MP3, Ogg or WAV file. ${describeContent(bytes)}`);
  return {};
}
