import type { AnimationClip, Mesh, Object3D, SkinnedMesh } from 'three';
import { byId, html } from './dom.js';

const MAX_NODES = 1000;

export function clipsOf(root: Object3D): AnimationClip[] {
  const clips = new Set<AnimationClip>();
  root.traverse(({ animations }) => animations.forEach((clip) => clips.add(clip)));
  return [...clips];
}

export const captionOfClip = ({ name }: AnimationClip, at: number): string => name || `Clip ${at + 1}`;

/** Whether `mesh!` would lose clips, a skin or morph targets. */
export function isAnimated(root: Object3D): boolean {
  const moves = (node: Object3D): boolean =>
    (node as SkinnedMesh).isSkinnedMesh || Boolean((node as Mesh).morphTargetInfluences?.length);
  return clipsOf(root).length > 0 || nodesOf(root).some(({ node }) => moves(node));
}

/** Lists a model's clips and nodes, by the names that an app would use. `play` takes a clip's position. */
export function drawOutline(root?: Object3D, play?: (at: number) => void): void {
  const clips = root ? clipsOf(root) : [];
  fill(
    'clip',
    clips.length,
    clips.map((clip, at) => {
      const button = html(
        'button',
        {},
        html('span', {}, captionOfClip(clip, at)),
        html('small', {}, `${clip.duration.toFixed(2)} s`),
      );
      button.onclick = () => play?.(at);
      return html('li', {}, button);
    }),
  );
  const nodes = root ? nodesOf(root) : [];
  const items = nodes.slice(0, MAX_NODES).map(({ node, level }) => {
    // three drops some characters from a name, and keeps the file's own spelling here.
    const { name = node.name } = node.userData;
    const caption = typeof name === 'string' ? name : node.name;
    return html(
      'li',
      { 'aria-level': level, style: `--level:${level}` },
      html('span', {}, caption),
      html('small', {}, node.type),
    );
  });
  if (nodes.length > MAX_NODES)
    items.push(html('li', {}, `${(nodes.length - MAX_NODES).toLocaleString('en')} more`));
  fill('node', nodes.length, items);
}

function fill(name: 'clip' | 'node', count: number, items: HTMLElement[]): void {
  byId(`${name}-section`).hidden = count === 0;
  byId(`${name}-count`).textContent = count.toLocaleString('en');
  byId(`${name}-list`).replaceChildren(...items);
}

const nodesOf = (node: Object3D, level = 1): { node: Object3D; level: number }[] => [
  { node, level },
  ...node.children.flatMap((child) => nodesOf(child, level + 1)),
];
