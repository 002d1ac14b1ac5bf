export function once(make) {
  let value;
  return () => (value ??= make());
}
