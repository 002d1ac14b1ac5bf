import { BundleError } from '../base/error.js';
import type { GraphNode } from '../graph/graph.js';
import { SKY_EXTENSION } from '../kinds/texture/image-formats.js';
import { entryAt, type Bundle, type Place } from '../locate/place.js';
import { extensionOf } from '../names/paths.js';
import { parseReference } from '../names/reference.js';
import { isPack } from '../sources/source.js';
import { requestFor } from './files.js';
import type { Loader } from './loader.js';

// What `list` and `url` tell of a bundle, with no resource built.

const IMAGE_TYPES: Record<string, string> = { jpg: 'jpeg', svg: 'svg+xml' };
const MEDIA_TYPES: Record<string, string> = {
  mp3: 'audio/mpeg',
  m4a: 'audio/mp4',
  ogg: 'audio/ogg',
  opus: 'audio/ogg',
  wav: 'audio/wav',
  flac: 'audio/flac',
  mp4: 'video/mp4',
  webm: 'video/webm',
};

/** Whether an element can play a file of this extension while it downloads. */
export const isMedia = (extension: string): boolean => Object.hasOwn(MEDIA_TYPES, extension);

function checked(name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new BundleError('UNSUPPORTED', 'is no name. Give one as text, such as "ships.bundle".', {
    ref: JSON.stringify(name) ?? 'undefined',
  });
}

/** A reference for each resource of a bundle. */
export async function listBundle(loader: Loader, holder: GraphNode, name: string): Promise<string[]> {
  const path = checked(name).replace(/^bundle!|\/$/g, '');
  const { index } = (await loader.locate(holder, `bundle!${path}`, 'app')).bundle as Bundle;
  return [...index.resources, ...loader.registry.unlistedResources(index)].map(
    ({ kind, name: own }) => `${kind}!${path}/${own}`,
  );
}

/** Any file has a place, whether or not a plugin reads it. */
export async function locateFile({ locator }: Loader, holder: GraphNode, ref: string): Promise<Place> {
  const reference = parseReference(ref) ?? { kind: '', path: checked(ref) };
  if (reference.kind === 'bundle')
    throw new BundleError('UNSUPPORTED', 'is a bundle. Name one of its files.');
  return locator.locate(holder, reference, 'app');
}

/** An address for an element. It is the file's own where that has one, and otherwise lasts as long as `holder`. */
export async function addressOf({ files, sender }: Loader, holder: GraphNode, place: Place): Promise<string> {
  const { stored, reencodedAs: extension = extensionOf(place.path) } = entryAt(place) ?? {};
  const [piece] = stored?.pieces ?? [];
  const source = place.bundle?.source;
  const own =
    isPack(source) && piece && !piece.name.endsWith('.prwb')
      ? source.pieces.urlOf(piece)
      : requestFor(place)?.url;
  // An element cannot send the app's headers.
  if (own && !sender.privateSettings(own)?.headers) return sender.decorate(own);
  if (extension !== extensionOf(place.path) && extension === 'ktx2')
    throw new BundleError(
      'UNSUPPORTED',
      'was packed as KTX2, which no element shows. Give it "textures": "avif" in three-bundles.json.',
    );
  if (extension === SKY_EXTENSION)
    throw new BundleError(
      'UNSUPPORTED',
      'was packed as a sky, which only texture! reads. Give it "optimize": false in three-bundles.json.',
    );
  const reading = holder.child();
  const isImage = /^(png|jpe?g|gif|bmp|webp|avif|svg)$/.test(extension);
  const type = isImage
    ? `image/${IMAGE_TYPES[extension] ?? extension}`
    : isMedia(extension)
      ? MEDIA_TYPES[extension]
      : '';
  const address = URL.createObjectURL(new Blob([await files.read(reading, place)], { type }));
  holder.own(() => URL.revokeObjectURL(address));
  holder.release(reading);
  return address;
}
