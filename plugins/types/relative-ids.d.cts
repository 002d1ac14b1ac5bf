// `import ship = require('mesh!./ship.json')`. `three-bundles types` declares the ids that name a bundle.

declare module 'bundle!.*' {
  const value: import('three-bundles').ValueOf<'bundle!'>;
  export = value;
}

declare module 'geometry!.*' {
  const value: import('three-bundles').ValueOf<'geometry!'>;
  export = value;
}

declare module 'material!.*' {
  const value: import('three-bundles').ValueOf<'material!'>;
  export = value;
}

declare module 'mesh!.*' {
  const value: import('three-bundles').ValueOf<'mesh!'>;
  export = value;
}

declare module 'object!.*' {
  const value: import('three-bundles').ValueOf<'object!'>;
  export = value;
}

declare module 'script!.*' {
  const value: import('three-bundles').ValueOf<'script!'>;
  export = value;
}

declare module 'shader!.*' {
  const value: import('three-bundles').ValueOf<'shader!'>;
  export = value;
}

declare module 'sound!.*' {
  const value: import('three-bundles').ValueOf<'sound!'>;
  export = value;
}

declare module 'texture!.*' {
  const value: import('three-bundles').ValueOf<'texture!'>;
  export = value;
}
