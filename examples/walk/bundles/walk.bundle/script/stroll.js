define(['three-bundles/scripts'], ({ Animator, Script, scriptsOf }) =>
  /** Walks round the origin, and stops now and then to look about. */
  class Stroll extends Script {
    static attributes = {
      radius: { type: 'number', default: 3, min: 0.1 },
      // In metres a second. The default is the pace of the Walk clip.
      speed: { type: 'number', default: 1.1 },
      walkSeconds: { type: 'number', default: 6, min: 0.1 },
      restSeconds: { type: 'number', default: 3, min: 0 },
    };

    time = 0;

    initialize() {
      scriptsOf(this.object).get(Animator).play('Walk');
    }

    swap(old) {
      this.time = old.time;
    }

    update(dt) {
      const { object, radius, speed, walkSeconds, restSeconds } = this;
      this.time += dt;
      const rounds = Math.floor(this.time / (walkSeconds + restSeconds));
      const inRound = this.time % (walkSeconds + restSeconds);
      const animator = scriptsOf(object).get(Animator);
      animator.play(inRound < walkSeconds ? 'Walk' : 'Idle', { fade: 0.25 });

      const walked = speed * (rounds * walkSeconds + Math.min(inRound, walkSeconds));
      const angle = walked / radius - Math.PI / 2;
      object.position.set(radius * Math.sin(angle), 0, radius * Math.cos(angle));
      object.rotation.y = angle + Math.PI / 2;
    }
  });
