import { Group, LineSegments, Mesh, Skeleton, SkinnedMesh, type BufferGeometry, type Object3D } from 'three';
import {
  ColladaComposer,
  type ColladaGeometry,
  type ColladaNode,
} from 'three/addons/loaders/collada/ColladaComposer.js';
import { ColladaParser } from 'three/addons/loaders/collada/ColladaParser.js';
import { copyObject } from '../../object/copy.js';
import type { Bindings } from './bindings.js';
import type { MeshFacts } from './collada-mesh.js';
import { poseOf, productOf, transformsOf } from './transforms.js';
import { byId, childrenOf, targetOf } from './xml.js';

/** Parses only the parts that three builds for us. Its own `parse` wants text, and writes to the console. */
export class Parser extends ColladaParser {
  constructor(root: Element) {
    super();
    const tables = ['controllers', 'cameras', 'lights', 'geometries', 'nodes', 'visualScenes'];
    this.library = Object.fromEntries(
      tables.map((name) => [name, Object.create(null) as Record<string, object>]),
    );
    for (const element of childrenOf(root).flatMap((library) => childrenOf(library))) {
      const { nodeName } = element;
      if (nodeName === 'controller') this.parseController(element);
      if (nodeName === 'camera') this.parseCamera(element);
      if (nodeName === 'light') this.parseLight(element);
      if (nodeName === 'geometry') this.parseGeometry(element);
      if (nodeName === 'node') this.parseNode(element);
      if (nodeName === 'visual_scene') this.parseVisualScene(element);
    }
  }

  /** The composer hands `materials` on to `buildObjects`. */
  override parseNodeInstance(element: Element): object {
    const skeletons = childrenOf(element, 'skeleton').map(({ textContent }) => textContent.slice(1));
    return { id: targetOf(element, 'url'), skeletons, materials: element };
  }
}

/** three's hierarchy, geometry and skins, with our transforms and materials. */
export class Composer extends ColladaComposer {
  /** The `<node>` that each object stands for. */
  readonly elements = new Map<Object3D, Element>();
  private readonly nodes: Map<string, Element>;
  private readonly facts = new Map<ColladaGeometry, MeshFacts | undefined>();
  /** The nodes that are being built, by id, each with what has to wait until it is. */
  private readonly unfinished = new Map<string, (() => void)[]>();

  constructor(
    parser: Parser,
    root: Element,
    private readonly meshes: Map<string, MeshFacts>,
    private readonly bindings: Bindings,
  ) {
    super(parser.library, root);
    this.nodes = byId(root, 'node');
    // A geometry is built once, and has its weights only if its controller was built before it.
    for (const id of Object.keys(parser.library.controllers)) this.getController(id);
  }

  override getGeometry(id: string): ColladaGeometry {
    const geometry = super.getGeometry(id);
    this.facts.set(geometry, this.meshes.get(id));
    return geometry;
  }

  override buildObjects(geometry: ColladaGeometry, instance: Element): Object3D[] {
    const facts = this.facts.get(geometry) as MeshFacts;
    const objects = Object.entries(geometry).map(([type, { data, materialKeys }]) => {
      const surface = { facts, isLines: type === 'lines', hasColors: data.hasAttribute('color') };
      const materials = materialKeys.map((symbol) => this.bindings.materialFor(instance, symbol, surface));
      const material = materials.length === 1 ? materials[0] : materials;
      if (surface.isLines) return new LineSegments<BufferGeometry>(data, material);
      const isSkinned = instance.nodeName === 'instance_controller' && data.hasAttribute('skinIndex');
      return isSkinned ? new SkinnedMesh(data, material) : new Mesh(data, material);
    });
    const { origin } = facts;
    if (!origin) return objects;
    for (const object of objects) object.position.fromArray(origin);
    // A node's transform replaces that of its only content.
    return [new Group().add(...objects)];
  }

  /** A mesh may lie under its own skeleton's root, which three would start to build again without end. */
  override buildSkeleton(roots: string[], joints: object[]): Skeleton {
    const outermost = [...this.unfinished].find(([id]) => roots.includes(id));
    if (!outermost) return super.buildSkeleton(roots, joints);
    const skeleton = new Skeleton([]);
    outermost[1].push(() => {
      const { bones, boneInverses } = super.buildSkeleton(roots, joints);
      Object.assign(skeleton, { bones, boneInverses }).init();
    });
    return skeleton;
  }

  override getNode(id: string): Object3D {
    const waiting: (() => void)[] = [];
    this.unfinished.set(id, waiting);
    const object = super.getNode(id);
    this.unfinished.delete(id);
    for (const finish of waiting) finish();
    return object;
  }

  override buildNode(data: ColladaNode): Object3D {
    const element = this.nodes.get(data.id) as Element;
    const object = super.buildNode({ ...data, instanceNodes: [], transforms: {} });
    for (const id of data.instanceNodes) {
      const original = this.getNode(id);
      const copy = copyObject(original);
      this.noteCopy(original, copy);
      object.add(copy);
    }
    const { position, quaternion, scale, isSheared } = poseOf(
      object.matrix.copy(productOf(transformsOf(element))),
    );
    object.position.copy(position);
    object.quaternion.copy(quaternion);
    object.scale.copy(scale);
    object.matrixAutoUpdate = !isSheared;
    this.elements.set(object, element);
    return object;
  }

  private noteCopy(original: Object3D, copy: Object3D): void {
    const element = this.elements.get(original);
    if (element) this.elements.set(copy, element);
    original.children.forEach((child, at) => this.noteCopy(child, copy.children[at]));
  }
}
