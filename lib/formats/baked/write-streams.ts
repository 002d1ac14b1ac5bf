export type Streams = { push(byte: number): void }[];

export function pushVarint(stream: Streams[number], value: number): void {
  for (; value > 127; value >>= 7) stream.push((value & 127) | 128);
  stream.push(value);
}
