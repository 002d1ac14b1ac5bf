// The numbers of `baked1`'s streams, and the symbols in them. Packs that users have stored depend on every one.

/** The streams of a block. Each holds like data of all its models, which is what lets a compressor shrink it. */
export const DESCRIPTIONS = 0;
export const TRIANGLES = 1;
export const FIRST_POSITIONS = 2;
export const LATER_POSITIONS = 3;
export const POSITION_DISTANCES = 4;
export const VERTICES = 5;
/** Then come these for positions, normals, UVs and all other attributes in turn. */
export const ITEMS = 0;
export const ITEM_DISTANCES = 1;
export const SCALARS = 2;
export const SCALAR_DISTANCES = 3;
export const HIGH_BYTES = 4;
export const LOW_BYTES = 5;
export const STREAM_COUNT = 6 + 4 * 6;

/** In a triangle's code, a corner that is not one of the last triangle's. */
export const FRESH = 3;

/** How a corner's position, or a vertex's value, is given. */
export const NEW = 0;
export const FAR = 1;
/** For a value: that of the corner before, or of the last vertex at the same position. */
export const AS_NEIGHBOR = 2;
export const AS_TWIN = 3;
/** For a position: this and up are the open edges at the corner before. */
export const EDGE = 2;
export const MOST_EDGES = 8;

/** A scalar's code below this is the number of bytes in its difference from the prediction. */
export const REPEAT = 5;
export const REPEAT_NEGATED = 6;

/** What an attribute is to the predictions. */
export const POSITIONS = 0;
export const NORMALS = 1;
export const OTHER = 2;

/** From this word of the kernel's memory on, for each stream, the address of its next byte. The caller finds a read past the end of one. */
export const PLACES = 8;
