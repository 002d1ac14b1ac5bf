define(['three-bundles/scripts'], ({ Script }) =>
  class Spin extends Script {
    static attributes = {
      speed: { type: 'number', default: 1 }, // radians a second
      axis: { type: 'vec3', default: [0, 1, 0] },
    };

    update(dt) {
      this.object.rotateOnAxis(this.axis, this.speed * dt);
    }
  });
