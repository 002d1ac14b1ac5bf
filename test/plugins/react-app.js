// Runs in the page. It gives the tests React, a library, and a few components that say what they see.
import * as React from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import * as THREE from 'three';
import { createLibrary } from 'three-bundles';
import { LibraryProvider, useInstance, useResource, useStreaming } from 'three-bundles/react';

const h = React.createElement;
const library = createLibrary({ baseUrl: '/bundles', retries: 0, ...window.options });
const container = document.documentElement.appendChild(document.createElement('main'));
const root = createRoot(container, { onCaughtError() {} });
const scene = new THREE.Scene();
const disposed = new Set();
const { dispose } = THREE.BufferGeometry.prototype;
THREE.BufferGeometry.prototype.dispose = function () {
  disposed.add(this);
  dispose.call(this);
};

// React 18 also reports an error that a boundary has caught as an uncaught one.
addEventListener(
  'error',
  (event) => React.version.startsWith('18') && event.error?.code && event.preventDefault(),
);

class Boundary extends React.Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    window.app.reset = () => this.setState({ error: undefined });
    return this.state.error ? this.state.error.code : this.props.children;
  }
}

/** Like a renderer, it puts its object in the scene when it is first shown, and only then. */
function Copy({ of }) {
  const object = useInstance(of);
  const placed = React.useRef();
  React.useLayoutEffect(() => {
    if (placed.current !== object) scene.add((placed.current = object));
  });
  return `${object.name};`;
}

const Shared = ({ of }) => `${(window.app.shared = useResource(of)).name};`;

const pause = (ms = 0) => new Promise((resolve) => setTimeout(resolve, ms));

/** The hooks' timers of several seconds, by id. */
const longTimers = new Map();
const real = { setTimeout: setTimeout.bind(window), clearTimeout: clearTimeout.bind(window) };
window.setTimeout = (call, ms) => {
  if (!(ms >= 5000 && ms < 10_000)) return real.setTimeout(call, ms);
  const id = real.setTimeout(() => {});
  longTimers.set(id, call);
  return id;
};
window.clearTimeout = (id) => longTimers.delete(id) || real.clearTimeout(id);

/** Ends those waits, and the ones that follow them. They end in no other way, whatever the machine's speed. */
async function elapse() {
  for (let round = 0; round < 3; round++) {
    for (const [id, call] of [...longTimers]) if (longTimers.delete(id)) call();
    await pause();
  }
}

async function until(check) {
  const start = performance.now();
  while (!(await check())) {
    if (performance.now() - start > 30_000)
      throw new Error(`${check} never held, with "${container.textContent}"`);
    await pause(5);
  }
}

function render(...children) {
  const guarded = h(Boundary, {}, h(React.Suspense, { fallback: 'loading' }, ...children));
  flushSync(() => root.render(h(React.StrictMode, {}, h(LibraryProvider, { library }, guarded))));
  return container.textContent;
}

/** Waits for the text, and then for the effects of the commit that showed it. */
async function shows(text) {
  await until(() => container.textContent === text);
  await pause(50);
}

window.app = {
  React,
  h,
  library,
  scene,
  disposed,
  Boundary,
  Copy,
  Shared,
  useInstance,
  useResource,
  useStreaming,
  pause,
  elapse,
  until,
  render,
  shows,
};
