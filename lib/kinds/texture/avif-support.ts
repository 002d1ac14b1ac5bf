import { BundleError } from '../../base/error.js';
import { fromBase64, ascii, viewOf, type Bytes } from '../../formats/text.js';

/** One grey pixel, as base64. */
const SOUND_AVIF =
  'AAAAHGZ0eXBhdmlmAAAAAG1pZjFhdmlmbWlhZgAAANZtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAACJpbG9jAAAAAERAAAEAAQAAAAAA+gABAAAAAAAAABsAAAAjaWluZgAAAAAAAQAAABVpbmZlAgAAAAABAABhdjAxAAAAAA5waXRtAAAAAAABAAAAVmlwcnAAAAA4aXBjbwAAAAxhdjFDgSACAAAAABRpc3BlAAAAAAAAAAEAAAABAAAAEHBpeGkAAAAAAwgICAAAABZpcG1hAAAAAAAAAAEAAQOBAgMAAAAjbWRhdBIACgc4AAaQENBpMg4ZQmMEwAA0AACQQMkcFA==';

/** For a file with an `ftyp` box that did not decode. Fails if it is AVIF, and a sound one does not decode either. */
export async function checkAvifSupport(bytes: Bytes): Promise<void> {
  const brands = ascii(bytes, 0, Math.min(viewOf(bytes).getUint32(0), 256));
  if (!/avi[fs]/.test(brands)) return;
  try {
    (await createImageBitmap(new Blob([fromBase64(SOUND_AVIF)]))).close();
  } catch (cause) {
    throw new BundleError(
      'UNSUPPORTED',
      'is stored as AVIF, which this browser cannot decode. Pack with --textures webp, and save any AVIF file of your own as WebP or PNG.',
      // A model does not go on without it, because every other AVIF image would be left out too.
      { cause, undecodable: false },
    );
  }
}
