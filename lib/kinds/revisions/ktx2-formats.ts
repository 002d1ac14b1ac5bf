import { BundleError } from '../../base/error.js';
import { isBefore, lacks } from './revision.js';

// A bundler refuses to import a name that three does not export. KTX2Loader imports these.
export const RGBFormat = 1022;
export const UnsignedInt101111Type = 35899;
export const UnsignedInt5999Type = 35902;
export const R11_EAC_Format = 37488;
export const SIGNED_R11_EAC_Format = 37489;
export const RG11_EAC_Format = 37490;
export const SIGNED_RG11_EAC_Format = 37491;

/** By Vulkan's number, the pixel formats that not every three can upload, and the first revision that can. */
const SINCE: Record<number, [name: string, revision: number] | undefined> = {
  91: ['R16G16B16A16_UNORM', 184],
  122: ['B10G11R11_UFLOAT', 180],
  123: ['E5B9G9R9_UFLOAT', 163],
  153: ['EAC_R11_UNORM', 182],
  154: ['EAC_R11_SNORM', 182],
  155: ['EAC_R11G11_UNORM', 182],
  156: ['EAC_R11G11_SNORM', 182],
};

export function checkKtx2Format(vkFormat: number): void {
  const [name, since = 0] = SINCE[vkFormat] ?? [];
  if (isBefore(since))
    throw new BundleError('UNSUPPORTED', `is a KTX2 image in the format ${name}. ${lacks(since)}`);
}
