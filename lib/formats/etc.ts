/**
 * Turns over the first `rows` rows of each ETC1 block, or of each ETC2 block that is in an ETC1 mode.
 * Returns false, with the work half done, at a block that cannot be written the other way up.
 */
export function flipEtcBlocks(data: Uint8Array, rows: number, hasAlpha: boolean): boolean {
  for (let at = 0; at < data.length; at += 8) {
    if (hasAlpha) {
      flipAlpha(data, at + 2, rows);
      at += 8;
    }
    const mode = data[at + 3];
    const swapsHalves = (mode & 1) === 1 && rows > 2;
    for (let channel = at; channel < at + 3; channel++) {
      const byte = data[channel];
      const delta = (byte << 29) >> 29;
      const second = (byte >> 3) + delta;
      // A sum out of range selects one of ETC2's own modes. A delta of +4 cannot be written.
      if (mode & 2 && (second < 0 || second > 31 || (swapsHalves && delta === -4))) return false;
      if (swapsHalves) data[channel] = mode & 2 ? (second << 3) | (-delta & 7) : (byte << 4) | (byte >> 4);
    }
    if (swapsHalves) data[at + 3] = ((mode & 0x1c) << 3) | ((mode >> 3) & 0x1c) | (mode & 3);
    for (let byte = at + 4; byte < at + 8; byte++) {
      const old = data[byte];
      data[byte] = 0;
      // Each nibble is a column, with the top pixel in its lowest bit.
      for (let row = 0; row < rows; row++) data[byte] |= ((old >> row) & 0x11) << (rows - 1 - row);
    }
  }
  return true;
}

/** Alpha indices run down each column, from the highest bit. Two columns fill three bytes. */
function flipAlpha(data: Uint8Array, start: number, rows: number): void {
  for (let at = start; at < start + 6; at += 3) {
    const old = (data[at] << 16) | (data[at + 1] << 8) | data[at + 2];
    let turned = 0;
    for (let row = 0; row < rows; row++)
      turned |= ((old >> (3 * (3 - row))) & 0x7007) << (3 * (4 - rows + row));
    data[at] = turned >> 16;
    data[at + 1] = turned >> 8;
    data[at + 2] = turned;
  }
}
