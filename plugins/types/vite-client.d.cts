// For a Vite app. Each import has the type of its prefix, whatever its name.
// eslint-disable-next-line @typescript-eslint/triple-slash-reference
/// <reference path="./vite-strict.d.cts" />

declare module 'bundle!*' {
  const value: import('three-bundles').ValueOf<'bundle!'>;
  export default value;
}

declare module 'geometry!*' {
  const value: import('three-bundles').ValueOf<'geometry!'>;
  export default value;
}

declare module 'material!*' {
  const value: import('three-bundles').ValueOf<'material!'>;
  export default value;
}

declare module 'mesh!*' {
  const value: import('three-bundles').ValueOf<'mesh!'>;
  export default value;
}

declare module 'object!*' {
  const value: import('three-bundles').ValueOf<'object!'>;
  export default value;
}

declare module 'script!*' {
  const value: import('three-bundles').ValueOf<'script!'>;
  export default value;
}

declare module 'shader!*' {
  const value: import('three-bundles').ValueOf<'shader!'>;
  export default value;
}

declare module 'sound!*' {
  const value: import('three-bundles').ValueOf<'sound!'>;
  export default value;
}

declare module 'texture!*' {
  const value: import('three-bundles').ValueOf<'texture!'>;
  export default value;
}
