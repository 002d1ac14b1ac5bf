const [SPACE, MINUS, POINT, SLASH, ZERO] = [' ', '-', '.', '/', '0'].map((character) =>
  character.charCodeAt(0),
);

/** Up to here, whole numbers and powers of ten are exact, and so their quotient is what `Number` would give. */
const MOST_DIGITS = 15;

/**
 * Reads the plain `v`, `vt`, `vn` and `f` lines that make up nearly all of an OBJ file, without making a string of
 * each number. It gives up on anything else, faults included, and the general reader then takes the line.
 */
export class ObjScanner {
  private at = 0;
  private end = 0;

  constructor(private readonly text: string) {}

  /** Adds exactly `count` decimals to `list`, or leaves it as it was. */
  decimals(start: number, end: number, count: number, list: number[]): boolean {
    this.at = start;
    this.end = end;
    const before = list.length;
    while (this.skipSpaces()) {
      const value = this.decimal();
      if (Number.isNaN(value) || !this.atWordEnd()) break;
      list.push(value);
      if (list.length === before + count && !this.skipSpaces()) return true;
    }
    list.length = before;
    return false;
  }

  /** The position, UV and normal of each corner, from 0; -1 for none. Negative numbers are left to the general reader. */
  corners(start: number, end: number): number[] | undefined {
    this.at = start;
    this.end = end;
    const corners: number[] = [];
    while (this.skipSpaces()) {
      const position = this.whole();
      const uv = this.take(SLASH) ? this.whole() : 0;
      const normal = this.take(SLASH) ? this.whole() : 0;
      if (position === 0 || !this.atWordEnd()) return undefined;
      corners.push(position - 1, uv - 1, normal - 1);
    }
    return corners.length >= 9 ? corners : undefined;
  }

  private decimal(): number {
    const sign = this.take(MINUS) ? -1 : 1;
    const start = this.at;
    let digits = this.whole();
    let scale = 1;
    if (this.at === start) return NaN;
    if (this.take(POINT)) {
      const point = this.at;
      digits = this.whole(digits);
      for (let place = point; place < this.at; place++) scale *= 10;
    }
    return this.at - start > MOST_DIGITS ? NaN : (sign * digits) / scale;
  }

  private whole(value = 0): number {
    const { text, end } = this;
    let { at } = this;
    for (; at < end; at++) {
      const digit = text.charCodeAt(at) - ZERO;
      if (digit < 0 || digit > 9) break;
      value = value * 10 + digit;
    }
    this.at = at;
    return value;
  }

  private take(code: number): boolean {
    const found = this.at < this.end && this.text.charCodeAt(this.at) === code;
    if (found) this.at++;
    return found;
  }

  private atWordEnd(): boolean {
    return this.at === this.end || this.text.charCodeAt(this.at) === SPACE;
  }

  /** Returns whether the line has more. */
  private skipSpaces(): boolean {
    while (this.take(SPACE));
    return this.at < this.end;
  }
}
