define(['three-bundles/scripts'], ({ Script }) =>
  /** Burns a mesh away and brings it back, once in each period. */
  class Dissolve extends Script {
    static attributes = { period: { type: 'number', default: 4, min: 0.1 } }; // seconds

    initialize() {
      this.time = 0;
    }

    update(dt) {
      this.time += dt;
      const phase = (this.time / this.period) % 1;
      this.object.material.uniforms.amount.value = 1 - Math.abs(1 - 2 * phase);
    }
  });
