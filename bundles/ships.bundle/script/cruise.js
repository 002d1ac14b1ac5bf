define(['three-bundles/scripts', 'material!./flame.json'], ({ Script }, flame) =>
  /** Rocks a ship about the place where it was put, and keeps its engines burning. */
  class Cruise extends Script {
    static attributes = { pace: { type: 'number', default: 0.6 } };

    initialize() {
      this.time = 0;
      this.height = this.object.position.y;
      this.roll = this.object.rotation.z;
    }

    update(dt) {
      this.time += dt;
      this.object.position.y = this.height + 0.2 * Math.sin(this.time * this.pace);
      this.object.rotation.z = this.roll + 0.12 * Math.sin(this.time * this.pace * 0.7);
      flame.uniforms.time.value = this.time;
    }
  });
