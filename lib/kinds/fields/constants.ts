import { wrongValue } from '../../formats/json.js';
import { didYouMean } from '../../names/nearest.js';

interface Family {
  fields: RegExp;
  /** What the names have in common, and a file may leave out. */
  affix: string;
  values: Record<string, number | string>;
}

/** The fields that hold one of three's constants. Their values never change, since `toJSON()` stores them. */
export const CONSTANTS: readonly Family[] = [
  { fields: /^(side|shadowSide)$/, affix: 'Side', values: { FrontSide: 0, BackSide: 1, DoubleSide: 2 } },
  {
    fields: /^blending$/,
    affix: 'Blending',
    values: {
      NoBlending: 0,
      NormalBlending: 1,
      AdditiveBlending: 2,
      SubtractiveBlending: 3,
      MultiplyBlending: 4,
      CustomBlending: 5,
      MaterialBlending: 6,
    },
  },
  {
    fields: /^blend(Src|Dst)/,
    affix: 'Factor',
    values: {
      ZeroFactor: 200,
      OneFactor: 201,
      SrcColorFactor: 202,
      OneMinusSrcColorFactor: 203,
      SrcAlphaFactor: 204,
      OneMinusSrcAlphaFactor: 205,
      DstAlphaFactor: 206,
      OneMinusDstAlphaFactor: 207,
      DstColorFactor: 208,
      OneMinusDstColorFactor: 209,
      SrcAlphaSaturateFactor: 210,
      ConstantColorFactor: 211,
      OneMinusConstantColorFactor: 212,
      ConstantAlphaFactor: 213,
      OneMinusConstantAlphaFactor: 214,
    },
  },
  {
    fields: /^blendEquation/,
    affix: 'Equation',
    values: {
      AddEquation: 100,
      SubtractEquation: 101,
      ReverseSubtractEquation: 102,
      MinEquation: 103,
      MaxEquation: 104,
    },
  },
  {
    fields: /^depthFunc$/,
    affix: 'Depth',
    values: {
      NeverDepth: 0,
      AlwaysDepth: 1,
      LessDepth: 2,
      LessEqualDepth: 3,
      EqualDepth: 4,
      GreaterEqualDepth: 5,
      GreaterDepth: 6,
      NotEqualDepth: 7,
    },
  },
  {
    fields: /^stencilFunc$/,
    affix: 'StencilFunc',
    values: {
      NeverStencilFunc: 512,
      LessStencilFunc: 513,
      EqualStencilFunc: 514,
      LessEqualStencilFunc: 515,
      GreaterStencilFunc: 516,
      NotEqualStencilFunc: 517,
      GreaterEqualStencilFunc: 518,
      AlwaysStencilFunc: 519,
    },
  },
  {
    fields: /^stencil(Fail|ZFail|ZPass)$/,
    affix: 'StencilOp',
    values: {
      ZeroStencilOp: 0,
      InvertStencilOp: 5386,
      KeepStencilOp: 7680,
      ReplaceStencilOp: 7681,
      IncrementStencilOp: 7682,
      DecrementStencilOp: 7683,
      IncrementWrapStencilOp: 34055,
      DecrementWrapStencilOp: 34056,
    },
  },
  {
    fields: /^combine$/,
    affix: 'Operation',
    values: { MultiplyOperation: 0, MixOperation: 1, AddOperation: 2 },
  },
  {
    fields: /^normalMapType$/,
    affix: 'NormalMap',
    values: { TangentSpaceNormalMap: 0, ObjectSpaceNormalMap: 1 },
  },
  {
    fields: /^depthPacking$/,
    affix: 'DepthPacking',
    values: { BasicDepthPacking: 3200, RGBADepthPacking: 3201, RGBDepthPacking: 3202, RGDepthPacking: 3203 },
  },
  { fields: /^glslVersion$/, affix: 'GLSL', values: { GLSL1: '100', GLSL3: '300 es' } },
  {
    fields: /^wrap[ST]$/,
    affix: 'Wrapping',
    values: { RepeatWrapping: 1000, ClampToEdgeWrapping: 1001, MirroredRepeatWrapping: 1002 },
  },
  {
    fields: /^(min|mag)Filter$/,
    affix: 'Filter',
    values: {
      NearestFilter: 1003,
      NearestMipmapNearestFilter: 1004,
      NearestMipmapLinearFilter: 1005,
      LinearFilter: 1006,
      LinearMipmapNearestFilter: 1007,
      LinearMipmapLinearFilter: 1008,
    },
  },
  {
    fields: /^mapping$/,
    affix: 'Mapping',
    values: {
      UVMapping: 300,
      CubeReflectionMapping: 301,
      CubeRefractionMapping: 302,
      EquirectangularReflectionMapping: 303,
      EquirectangularRefractionMapping: 304,
    },
  },
  {
    fields: /^colorSpace$/,
    affix: 'ColorSpace',
    values: { NoColorSpace: '', SRGBColorSpace: 'srgb', LinearSRGBColorSpace: 'srgb-linear' },
  },
];

const ALIASES = new Map([
  ['linear', 'LinearSRGBColorSpace'],
  ['clamp', 'ClampToEdgeWrapping'],
  ['mirror', 'MirroredRepeatWrapping'],
]);

/** The value of a field that takes a constant: `2`, `"DoubleSide"` or `"double"`. Nothing for any other field. */
export function constant(field: string, value: unknown): number | string | undefined {
  const family = CONSTANTS.find(({ fields }) => fields.test(field));
  if (!family) return undefined;
  const written = String(value).replace(/^THREE\./, '');
  const isWritten = (name: string): boolean => name.toLowerCase() === written.toLowerCase();
  for (const [name, own] of Object.entries(family.values)) {
    const isNamed =
      isWritten(name) || isWritten(name.replace(family.affix, '')) || ALIASES.get(written) === name;
    if (isNamed || own === value) return own;
  }
  const names = Object.keys(family.values).sort();
  throw wrongValue(field, value, `one of ${names.join(', ')}.${didYouMean(written, names)}`);
}
