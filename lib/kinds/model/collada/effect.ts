import {
  Color,
  DoubleSide,
  LineBasicMaterial,
  MeshBasicMaterial,
  MeshLambertMaterial,
  MeshPhongMaterial,
  SRGBColorSpace,
  type Material,
} from 'three';
import type { Warn } from '../../../base/warning.js';
import type { JsonObject } from '../../../formats/json.js';
import { samplerSettings } from './sampler.js';
import { childrenOf, descendantsOf, isOn, labelOf, numbersIn, targetOf, textOf } from './xml.js';

export interface MapUse {
  slot: string;
  path: string;
  /** The name by which an instance binds a UV set to it. */
  texcoord: string;
  settings: JsonObject;
}

export interface EffectContext {
  effects: Map<string, Element>;
  images: Map<string, Element>;
  /** SketchUp before 7.1 wrote 1 minus the `<transparency>`. */
  invertsTransparency: boolean;
  /** Only under such a light does an ambient colour show. */
  hasAmbientLight: boolean;
  warn: Warn;
}

export const isDoubleSided = (element: Element): boolean =>
  descendantsOf(element, 'double_sided').some(({ textContent }) => isOn(textContent));

export const isBlack = (color: number[]): boolean => !color.slice(0, 3).some((value) => value > 0);

const colorOf = ([r, g = r, b = r]: number[]): Color =>
  new Color().setRGB(r || 0, g || 0, b || 0, SRGBColorSpace);

/** A `<material>` with its `<effect>`. */
export class Effect {
  private readonly name: string;
  private readonly effect: Element;
  private readonly profile: Element;
  private readonly shading?: Element;
  private readonly parameters: Map<string | null, Element>;

  constructor(
    private readonly material: Element,
    private readonly context: EffectContext,
  ) {
    this.name = labelOf(material);
    const [instance] = childrenOf(material, 'instance_effect');
    this.effect = (instance && context.effects.get(targetOf(instance, 'url'))) ?? material;
    this.profile = childrenOf(this.effect, 'profile_COMMON')[0] ?? material;
    [this.shading] = descendantsOf(this.profile, 'constant', 'lambert', 'phong', 'blinn');
    const declared = [
      ...childrenOf(this.effect, 'newparam'),
      ...descendantsOf(this.profile, 'newparam'),
      ...descendantsOf(material, 'setparam'),
    ];
    this.parameters = new Map(
      declared.map((one) => [one.getAttribute('sid') || one.getAttribute('ref'), one]),
    );
    if (!this.shading) this.leaveOut('has no effect in the common profile, and is drawn white');
  }

  build(forLines: boolean): { material: Material; maps: MapUse[] } {
    const type = this.shading?.nodeName ?? 'lambert';
    const isUnlit = type === 'constant';
    const material = forLines
      ? new LineBasicMaterial()
      : isUnlit
        ? new MeshBasicMaterial()
        : type === 'lambert'
          ? new MeshLambertMaterial()
          : new MeshPhongMaterial();
    material.name = this.material.getAttribute('name') ?? '';
    const maps: MapUse[] = [];
    const map = (slot: string, parameter?: Element): MapUse | undefined => {
      const use = forLines ? undefined : this.mapOf(parameter, slot);
      if (use) maps.push(use);
      return use;
    };
    const paint = (color: Color, name: string): void => {
      const values = this.numbers(name);
      if (values.length > 0) color.copy(colorOf(values));
    };
    const base = isUnlit && !this.part('diffuse') ? 'emission' : 'diffuse';
    // SketchUp gives the colour of its edges as their <transparent>.
    paint(material.color, isUnlit && forLines && !this.part(base) ? 'transparent' : base);
    const colorMap = map('map', this.part(base));
    if ('emissive' in material) {
      paint(material.emissive, 'emission');
      if (map('emissiveMap', this.part('emission'))) material.emissive.setScalar(1);
      // As a light map, the colour map would add its light to itself.
      if (this.pathOf(this.part('ambient')) !== colorMap?.path) map('lightMap', this.part('ambient'));
      const bump = descendantsOf(this.effect, 'bump').find((one) => childrenOf(one, 'texture').length > 0);
      map(bump?.getAttribute('bumptype') === 'HEIGHTFIELD' ? 'bumpMap' : 'normalMap', bump);
    }
    if ('shininess' in material) {
      paint(material.specular, 'specular');
      if (map('specularMap', this.part('specular'))) material.specular.setScalar(1);
      material.shininess = this.numbers('shininess')[0] || material.shininess;
    }
    this.warnOfUnread(!isUnlit && !forLines);

    const mode = this.part('transparent')?.getAttribute('opaque') || 'A_ONE';
    const mask = this.pathOf(this.part('transparent'));
    if (mask === undefined) material.opacity = this.opacity(mode);
    else {
      if (mode.endsWith('ONE')) material.opacity = Math.min(this.numbers('transparency')[0] || 1, 1);
      if (mask !== colorMap?.path && mode === 'RGB_ONE') map('alphaMap', this.part('transparent'));
      else if (mask !== colorMap?.path || mode !== 'A_ONE')
        this.leaveOut(
          `has the <transparent> image "${mask}" as ${mode}. The colour image's alpha is used instead`,
        );
    }
    material.transparent = mask !== undefined || material.opacity < 1;
    if ([this.effect, this.material].some(isDoubleSided)) material.side = DoubleSide;
    return { material, maps };
  }

  private warnOfUnread(isLit: boolean): void {
    for (const name of ['reflective', 'shininess', 'specularLevel', 'displacement'])
      if (descendantsOf(this.effect, name).some((one) => childrenOf(one, 'texture').length > 0))
        this.leaveOut(`has a <${name}> texture, which is left out`);
    const [reflectivity = 1] = this.numbers('reflectivity');
    if (reflectivity > 0 && !isBlack(this.numbers('reflective')))
      this.leaveOut('has a <reflective> colour. It is drawn without reflections');
    const [ambient, diffuse] = [this.numbers('ambient'), this.numbers('diffuse')];
    const differs = ambient.length > 0 && !colorOf(ambient).equals(colorOf(diffuse));
    if (isLit && differs && this.context.hasAmbientLight)
      this.context.warn(
        'LEFT_OUT',
        'has <ambient> colours, which are left out. Its ambient light shines on the diffuse colours instead.',
      );
  }

  private opacity(mode: string): number {
    const [r = 1, g = r, b = r, alpha = 1] = this.numbers('transparent');
    const [written] = this.numbers('transparency');
    const factor = written === undefined ? 1 : this.context.invertsTransparency ? 1 - written : written;
    // The weights are those of the specification.
    const amount = factor * (mode.startsWith('RGB') ? g + 0.212671 * (r - g) + 0.072169 * (b - g) : alpha);
    const opacity = mode.endsWith('ZERO') ? 1 - amount : amount;
    if (opacity > 0 || (mode === 'A_ONE' && alpha === 0 && factor > 0)) return Math.min(opacity, 1);
    this.context.warn(
      'GUESSED',
      `gives the material "${this.name}" a <transparency> that would hide it. It is drawn opaque, which is what several exporters mean by that.`,
    );
    return 1;
  }

  private leaveOut(problem: string): void {
    this.context.warn('LEFT_OUT', `has the material "${this.name}", which ${problem}.`);
  }

  private part(name: string): Element | undefined {
    return this.shading && childrenOf(this.shading, name)[0];
  }

  private numbers(name: string): number[] {
    const part = this.part(name);
    const reference = part && childrenOf(part, 'param')[0];
    const holder = reference ? this.parameters.get(reference.getAttribute('ref')) : part;
    return numbersIn(holder && childrenOf(holder, 'color', 'float', 'float3', 'float4')[0]);
  }

  /** A texture names a sampler, which names a surface, which names an image. Exporters skip any of these steps. */
  private pathOf(parameter?: Element): string | undefined {
    const texture = parameter && childrenOf(parameter, 'texture')[0];
    if (!texture) return undefined;
    let name = texture.getAttribute('texture') ?? '';
    const sampler = this.parameters.get(name);
    const instance = sampler && descendantsOf(sampler, 'instance_image')[0];
    name = instance ? targetOf(instance, 'url') : textOf(sampler, 'source') || name;
    name = textOf(this.parameters.get(name), 'init_from') || name;
    const image = this.context.images.get(name);
    const path = textOf(image, 'hex') ? '' : textOf(image, 'init_from');
    if (!path) this.leaveOut(`uses the image "${name}". That names no file, and is left out`);
    return path || undefined;
  }

  private mapOf(parameter: Element | undefined, slot: string): MapUse | undefined {
    const path = this.pathOf(parameter);
    if (!parameter || !path) return undefined;
    const [texture] = childrenOf(parameter, 'texture');
    const sampler = this.parameters.get(texture.getAttribute('texture'));
    const settings = samplerSettings(texture, sampler, path, this.context.warn);
    return { slot, path, settings, texcoord: texture.getAttribute('texcoord') ?? '' };
  }
}
