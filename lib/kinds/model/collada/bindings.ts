import { DoubleSide, LineBasicMaterial, MeshStandardMaterial, type Material } from 'three';
import type { Warn } from '../../../base/warning.js';
import { decodePath } from '../../../names/paths.js';
import type { SceneScope } from '../../scope/scope.js';
import { NO_MATERIAL, type MeshFacts } from './collada-mesh.js';
import { Effect, isBlack, type EffectContext, type MapUse } from './effect.js';
import { byId, childrenOf, descendantsOf, labelOf, numbersIn, semanticOf, targetOf, textOf } from './xml.js';

/** What a geometry asks of its material. */
export interface Surface {
  isLines: boolean;
  hasColors: boolean;
  facts: MeshFacts;
}

function placesAmbientLight(root: Element): boolean {
  const lights = byId(root, 'light');
  return descendantsOf(root, 'instance_light')
    .flatMap((instance) => lights.get(targetOf(instance, 'url')) ?? [])
    .flatMap((light) => descendantsOf(light, 'ambient'))
    .some((ambient) => !isBlack(numbersIn(childrenOf(ambient, 'color')[0])));
}

/** Gives each part of a placed geometry the material that its `<bind_material>` names. */
export class Bindings {
  private readonly materials: Map<string, Element>;
  private readonly context: EffectContext;
  private readonly built = new Map<string, Material>();
  private readonly maps = new Map<Material, MapUse[]>();

  constructor(
    root: Element,
    private readonly warn: Warn,
  ) {
    this.materials = byId(root, 'material');
    const invertsTransparency = /^Google SketchUp ([1-6]\.|7\.0)/.test(textOf(root, 'authoring_tool'));
    this.context = {
      effects: byId(root, 'effect'),
      images: byId(root, 'image'),
      invertsTransparency,
      hasAmbientLight: placesAmbientLight(root),
      warn,
    };
  }

  materialFor(instance: Element, symbol: string, { isLines, hasColors, facts }: Surface): Material {
    const { binding, element } = this.find(instance, symbol, facts);
    const inputs = binding ? childrenOf(binding, 'bind_vertex_input') : [];
    const sets = facts.uvSets.get(symbol) ?? [];
    const channels = inputs
      .map((input) => [semanticOf(input), sets.indexOf(Number(input.getAttribute('input_set')))] as const)
      .filter(([, channel]) => channel > 0);
    const key = JSON.stringify([
      element?.getAttribute('id'),
      isLines,
      hasColors,
      facts.isDoubleSided,
      channels,
    ]);
    const known = this.built.get(key);
    if (known) return known;

    const { material, maps } = element
      ? new Effect(element, this.context).build(isLines)
      : { material: isLines ? new LineBasicMaterial() : new MeshStandardMaterial(), maps: [] };
    material.vertexColors = hasColors;
    if (facts.isDoubleSided) material.side = DoubleSide;
    for (const { texcoord, settings, path } of maps) {
      const channel = new Map(channels).get(texcoord) ?? 0;
      if (channel === 1) settings.channel = 1;
      if (channel > 1)
        this.warn(
          'LEFT_OUT',
          `maps the image "${path}" by UV set ${sets[channel]}. Only two sets are read, so it uses the first.`,
        );
    }
    this.built.set(key, material);
    this.maps.set(material, maps);
    return material;
  }

  async loadTextures(scope: SceneScope, materials: Iterable<Material>): Promise<void> {
    const loads = [...materials].flatMap((material) =>
      (this.maps.get(material) ?? []).map(async ({ slot, path, settings }) => {
        const written = /^(https?|data|blob):/.test(path) ? path : decodePath(path);
        Object.assign(material, { [slot]: await scope.texture(slot, written, settings) });
      }),
    );
    await Promise.all(loads);
  }

  private find(
    instance: Element,
    symbol: string,
    { uvSets }: MeshFacts,
  ): { binding?: Element; element?: Element } {
    const all = descendantsOf(instance, 'instance_material');
    const exact = all.find((one) => one.getAttribute('symbol') === symbol);
    const binding = exact ?? (all.length === 1 && uvSets.size === 1 ? all[0] : undefined);
    if (!binding && symbol === NO_MATERIAL) return {};
    const id = binding ? targetOf(binding, 'target') : symbol;
    const element = this.materials.get(id);
    if (!element) {
      const problem = binding
        ? `binds the material "${id}", which it does not have`
        : `binds no material to "${symbol}"`;
      this.warn('MISSING_MATERIAL', `${problem}. That part is drawn white.`);
    } else if (!exact) {
      const part = symbol === NO_MATERIAL ? 'a part' : `"${symbol}"`;
      this.warn('GUESSED', `binds no material to ${part}, so "${labelOf(element)}" is used.`);
    }
    return { binding, element };
  }
}
