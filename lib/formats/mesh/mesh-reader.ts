import { ARRAY_TYPES } from '../baked/layout.js';
import type { AttributeData, GeometryData } from '../model-data.js';
import * as layout from './layout.js';
import type { PassRunner } from './pass-runner.js';
import { damagedMesh } from './read-header.js';

const FLAT_NORMALS = layout.UNIT_LENGTH | layout.DERIVED;
const LAST_AXIS_RULE = layout.UNIT_LENGTH | layout.UNIT_SUM;

/** Takes a kernel that has been started through one mesh: its triangles, then its attributes, then its morph targets. */
export class MeshReader {
  private readonly decoded: AttributeData[] = [];
  private readonly position?: layout.AttributeHeader;

  constructor(
    private readonly calls: layout.Calls,
    private readonly passes: PassRunner,
    private readonly header: layout.Header,
    private readonly places: layout.Places,
  ) {
    const [vertices, , , , , attributes] = header;
    this.position = attributes[layout.positionsIn(attributes, vertices)];
  }

  async read(): Promise<GeometryData> {
    const [, , , indices, indexBytes, attributes, morphs, rest] = this.header;
    await this.readCorners();
    const geometry: GeometryData = { ...rest, attributes: this.decoded };
    // The header is outside data, and may not bring arrays of its own.
    delete geometry.index;
    delete geometry.morphs;
    if (indexBytes) {
      const Index = indexBytes === 2 ? Uint16Array : Uint32Array;
      geometry.index = await this.passes.copyOut(new Index(indices), this.places.index);
    }
    const order = layout.codingOrder(attributes);
    for (const at of order) {
      const isLast = !morphs && at === order.at(-1);
      this.decoded[at] = await this.readAttribute(attributes[at], { isFresh: true, isLast });
    }
    if (morphs) geometry.morphs = await this.readMorphs(morphs);
    return geometry;
  }

  private async readCorners(): Promise<void> {
    const { calls, passes } = this;
    const [vertices, corners, points] = this.header;
    if (points === 0) return passes.run([vertices, calls.clearHomes], [corners, calls.codeListedCorners]);
    let found = 0;
    await passes.run(
      [corners, calls.readTriangles],
      [corners, (from, to) => (found = calls.codeTraversedCorners(from, to, corners))],
    );
    if (found !== vertices) throw damagedMesh();
  }

  private async readMorphs(morphs: [string, layout.AttributeHeader[]][]): Promise<GeometryData['morphs']> {
    const lists: [string, AttributeData[]][] = [];
    for (const [name, targets] of morphs) {
      const list: AttributeData[] = [];
      for (const target of targets)
        list.push(await this.readAttribute(target, { isFresh: list.length === 0 }));
      lists.push([name, list]);
    }
    return Object.fromEntries(lists);
  }

  /** One that `isFresh` starts its models anew. */
  private async readAttribute(
    attribute: layout.AttributeHeader,
    { isFresh, isLast }: { isFresh: boolean; isLast?: boolean },
  ): Promise<AttributeData> {
    const { calls, passes, places } = this;
    const [vertices, corners, points] = this.header;
    const [name, itemSize, length, type, scale, flags] = attribute;
    const size = layout.codedSize(attribute);
    const isPosition = attribute === this.position;
    // Flat normals can overwrite their triangle's positions, if nothing follows. Fresh memory is slow to touch.
    const isInPlace = flags === FLAT_NORMALS && isLast && points > 0 && vertices === corners;
    const at = isPosition || isInPlace ? places.positions : places.values;

    calls.startValues(at, size, flags & LAST_AXIS_RULE, scale, length / size === vertices, isFresh);
    if (isPosition && points > 0)
      await passes.run([vertices, (from, to) => calls.restorePositions(from, to, at, scale)]);
    else if (flags & layout.DERIVED) await this.deriveNormals(attribute, at);
    else await this.readValues(attribute, at);
    if (isPosition) calls.setPositions(at);
    const array = await passes.copyOut(new ARRAY_TYPES[type](length), at);
    return { name, array, itemSize, ...(flags & layout.NORMALIZED ? { normalized: true } : {}) };
  }

  private deriveNormals(
    [, , , , scale, flags, corrections]: layout.AttributeHeader,
    at: number,
  ): Promise<void> {
    const { calls } = this;
    let vertex = 0;
    const correct = (from: number, to: number): void => {
      for (let left = to - from; left > 0; left--)
        vertex = calls.codeCorrection(at, scale, vertex, 0, 0, 0, 0);
    };
    const deriving = layout.normalPasses(calls, this.header, at, (flags & layout.DERIVED_SHARED) > 0);
    return this.passes.run(...deriving, [corrections, correct]);
  }

  private async readValues(attribute: layout.AttributeHeader, at: number): Promise<void> {
    const { calls } = this;
    const [, , length, type, scale, flags] = attribute;
    const size = layout.codedSize(attribute);
    const items = length / size;
    if (flags & layout.FOLLOWS_UVS) await this.guideTangents();
    else if (flags & layout.GUIDED) await this.guideNormals();
    await this.passes.run(
      [items, calls.readValues],
      [
        ARRAY_TYPES[type] === Float32Array ? length : 0,
        (from, to) => calls.restoreValues(from, to, at, scale),
      ],
      [flags & layout.UNIT_LENGTH ? items : 0, (from, to) => calls.normalize(from, to, at, size)],
    );
  }

  private async guideTangents(): Promise<void> {
    const { calls, passes, header, places, decoded } = this;
    const [vertices, , , , , attributes] = header;
    const [normals, uvs] = layout.tangentSources(attributes, vertices) as number[];
    passes.copyIn(decoded[normals].array, places.sharedNormals);
    passes.copyIn(decoded[uvs].array, places.values);
    await passes.run(...layout.tangentPasses(calls, header, places));
    calls.guideByNormals(places.ownNormals, places.ownNormals);
  }

  private async guideNormals(): Promise<void> {
    const { calls, header } = this;
    const { ownNormals, sharedNormals } = this.places;
    await this.passes.run(
      ...layout.normalPasses(calls, header, ownNormals, false),
      ...layout.normalPasses(calls, header, sharedNormals, true),
    );
    calls.guideByNormals(ownNormals, sharedNormals);
  }
}
