// The model readers, run to their end in one go.
import { atOnce } from '../../lib/base/pacing.js';
import { reader as obj } from '../../lib/formats/obj/obj.js';
import { reader as ply } from '../../lib/formats/ply/ply.js';
import { reader as prwm } from '../../lib/formats/prwm.js';
import { reader as stl } from '../../lib/formats/stl.js';

export const parseObj = (bytes) => atOnce(obj.parse(bytes));
export const parsePly = (bytes) => atOnce(ply.parse(bytes));
export const parsePrwm = (bytes) => atOnce(prwm.parse(bytes));
export const parseStl = (bytes) => atOnce(stl.parse(bytes));
