import { expect } from 'chai';
import { Color, Object3D, Texture, Vector2, Vector3, Vector4 } from 'three';
import { BundleError } from '../../lib/base/error.js';
import { Script, scriptsOf } from '../../lib/scripts/index.js';

const create = (type, attributes) => scriptsOf(new Object3D()).create(type, { attributes });
const declaring = (attributes) =>
  class Probe extends Script {
    static attributes = attributes;
  };

describe('the attributes of a script', () => {
  const texture = new Texture();
  const TYPES = [
    // declaration, default, a value, what it reads as, a wrong value
    [{ type: 'number' }, 0, 2.5, 2.5, NaN],
    [{ type: 'number', min: 1, max: 3 }, 1, 3, 3, 4],
    ['integer', 0, 2, 2, 2.5],
    [{ default: 7 }, 7, 1, 1, '1'],
    [{ type: 'boolean' }, false, true, true, 1],
    [{ type: 'string', title: 'Name' }, '', 'x', 'x', null],
    [{ type: 'vec2' }, new Vector2(), { x: 1, y: 2 }, new Vector2(1, 2), [1, 2, 3]],
    [{ type: 'vec3' }, new Vector3(), [1, 2, 3], new Vector3(1, 2, 3), [1, 2, '3']],
    [{ type: 'vec4' }, new Vector4(0, 0, 0, 0), [1, 2, 3, 4], new Vector4(1, 2, 3, 4), new Vector3()],
    [{ type: 'vector', default: [1, 2] }, new Vector2(1, 2), [3, 4], new Vector2(3, 4), [1, 2, 3]],
    [{ type: 'vector' }, new Vector3(), [3, 4], new Vector2(3, 4), [1]],
    [{ type: 'color' }, new Color(1, 1, 1), '#f00', new Color(1, 0, 0), 'redd'],
    [{ type: 'colour', default: 'blue' }, new Color(0, 0, 1), 0x00ff00, new Color(0, 1, 0), 0x1000000],
    [{ type: 'rgb' }, new Color(1, 1, 1), [0.5, 0, 0], new Color(0.5, 0, 0), [1, 0]],
    [{ type: 'enum', values: ['a', 'b'] }, 'a', 'b', 'b', 'c'],
    [{ type: 'number', enum: [{ Low: 1 }, { High: 2 }] }, 1, 'High', 2, 3],
    [{ enum: { Low: 1, High: 2 }, default: 2 }, 2, 1, 1, 'low'],
    [{ type: 'number', array: true }, [], [1, 2], [1, 2], [1, 'x']],
    [{ type: 'array', of: 'vec2' }, [], [[1, 2]], [new Vector2(1, 2)], [1, 2]],
    [{ type: 'array' }, [], [1, { a: 'b' }], [1, { a: 'b' }], 1],
    [{ type: 'resource' }, null, texture, texture, 'texture!./a.png'],
    [{ type: 'asset', assetType: 'texture' }, null, texture, texture, new Object3D()],
    ['texture[]', [], [texture], [texture], texture],
  ];
  for (const [declaration, fallback, given, read, wrong] of TYPES) {
    it(`declared as ${JSON.stringify(declaration)} have a default, take right values and refuse wrong ones`, () => {
      const type = declaring({ value: declaration });
      expect(create(type).value).to.eql(fallback);
      const script = create(type, { value: given });
      for (const act of [() => (script.value = wrong), () => create(type, { value: wrong })]) {
        expect(act)
          .to.throw(BundleError, /^The script Probe has .* for "value/)
          .with.property('code', 'BAD_FILE');
      }
      expect(script.value).to.eql(read);
    });
  }

  it('name the nearest right word for a slip', () => {
    const type = declaring({ speed: 'number', mode: { enum: ['walk', 'run'] } });
    expect(() => create(type, { sped: 1 })).to.throw(BundleError, 'Did you mean speed?');
    expect(() => create(type, { mode: 'wlak' })).to.throw('Did you mean walk?');
    expect(() => create(declaring({ a: 'nubmer' }))).to.throw('Did you mean number?');
    expect(() => create(declaring({ a: { type: 'number', defualt: 1 } }))).to.throw('Did you mean default?');
  });

  it('refuse a wrong default, and a name that the class uses', () => {
    expect(() => create(declaring({ a: { type: 'number', default: 'x' } }))).to.throw(
      '"attributes.a.default"',
    );
    for (const name of ['enabled', 'object', 'update', 'fire', '__proto__']) {
      expect(() => create(declaring({ [name]: 'number' }))).to.throw('has a member of that name');
    }
  });

  it('are never shared between scripts, or with the caller', () => {
    const type = declaring({ axis: { type: 'vec3', default: new Vector3(0, 1, 0) }, list: 'number[]' });
    const list = [1];
    const first = create(type, { list });
    first.axis.y = 5;
    first.list.push(2);
    expect([create(type).axis.y, list]).to.eql([1, [1]]);
  });

  it('fire attr and then attr:name, only when the value changes', () => {
    const script = create(declaring({ speed: 'number', axis: 'vec2' }));
    const heard = [];
    for (const event of ['attr:speed', 'attr'])
      script.on(event, (...args) => void heard.push([event, ...args]));
    Object.assign(script, { speed: 0, axis: [0, 0] });
    Object.assign(script, { speed: 2, axis: [1, 0] });
    expect(heard).to.eql([
      ['attr', 'speed', 2, 0],
      ['attr:speed', 2, 0],
      ['attr', 'axis', new Vector2(1, 0), new Vector2()],
    ]);
  });

  it('are inherited, and a subclass may declare one anew', () => {
    const Base = declaring({ a: { default: 1 }, b: { default: 2 } });
    class Derived extends Base {
      static attributes = { c: { default: 3 }, a: { default: 'one' } };
    }
    const { a, b, c } = create(class extends Derived {});
    expect([a, b, c, create(Base).a, create(Base).c]).to.eql(['one', 2, 3, 1, undefined]);
  });

  it('are there, with the object, in a constructor that passes nothing on', () => {
    class Own extends declaring({ speed: 'number' }) {
      constructor() {
        super();
        this.seen = [this.speed, this.object.isObject3D];
      }
    }
    expect(create(Own, { speed: 2 }).seen).to.eql([2, true]);
  });

  it('take a class field of the same name as a default, and stay checked', () => {
    class Fields extends declaring({ a: 'number', b: 'number', c: { default: 3 } }) {
      a = 1;
      b = 1;
      c;
    }
    const script = create(Fields, { b: 2 });
    expect([script.a, script.b, script.c]).to.eql([1, 2, 3]);
    expect(() => (script.a = 'x')).to.throw(BundleError);
  });
});
