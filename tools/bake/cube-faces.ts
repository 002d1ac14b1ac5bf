import { isObject } from '../../lib/formats/json.js';

/** A texture lists a cube's faces under `faces` or `image`, and `toJSON()` under `url`. */
const FACE_FIELDS = ['faces', 'image', 'url'];

/** The references and paths that a JSON file gives as the faces of cubes, wherever in it they stand. */
export function cubeFacesIn(value: unknown, field = ''): string[] {
  if (isObject(value)) return Object.entries(value).flatMap(([key, member]) => cubeFacesIn(member, key));
  if (!Array.isArray(value) || typeof value[0] === 'number') return [];
  return value.flatMap((item) =>
    typeof item === 'string' && FACE_FIELDS.includes(field) ? item : cubeFacesIn(item),
  );
}
