/** An <img>, as TextureLoader gives. WebGL takes its colours whole, and turns it over if `flipY` says so. */
export async function decodeElement(blob: Blob): Promise<HTMLImageElement> {
  const url = URL.createObjectURL(blob);
  const image = Object.assign(new Image(), { src: url });
  await image.decode().finally(() => URL.revokeObjectURL(url));
  return image;
}
