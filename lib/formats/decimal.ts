/** A finite number, or NaN. An exporter in another locale writes `0,01`. */
export function parseDecimal(word: string): number {
  let value = word === '' ? NaN : Number(word);
  if (Number.isNaN(value) && word !== '') value = Number(word.replace(/(\d)#.*$/, '$1').replace(',', '.'));
  return Number.isFinite(value) ? value : NaN;
}
