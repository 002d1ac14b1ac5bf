import { Duplex } from 'node:stream';

export const NETWORKS = {
  loopback: { title: 'loopback' },
  '20mbit': { title: '20 Mbit/s + 40 ms', shape: { bytesPerMs: 20e6 / 8 / 1000, oneWayMs: 20 } },
};

const PACKET_BYTES = 1460;

/** How far the sender may run ahead of the wire: enough that a late timer never leaves the link idle. */
const SEND_BUFFER_MS = 20;

/** Runs actions in the order given, none before its time. */
function timeline() {
  const queue = [];
  const wait = () => setTimeout(run, queue[0].time - performance.now());
  function run() {
    const due = queue.findIndex(({ time }) => time > performance.now());
    const steps = queue.splice(0, due < 0 ? queue.length : due);
    if (queue.length > 0) wait();
    for (const { action } of steps) action();
  }
  return (time, action) => queue.push({ time, action }) === 1 && wait();
}

/**
 * A socket behind a slow link. It lies below TLS, so headers and framing take their share of the bandwidth, and
 * the browser meets the bytes as a network delivers them. `currentShape` gives nothing while the link is free.
 */
export function throughLink(socket, currentShape) {
  const [up, down] = [timeline(), timeline()];
  let busyUntil = 0;
  const link = new Duplex({
    read() {},
    write(bytes, _, done) {
      const { bytesPerMs = Infinity, oneWayMs = 0 } = currentShape() ?? {};
      busyUntil = Math.max(busyUntil, performance.now());
      for (let at = 0; at < bytes.length; at += PACKET_BYTES) {
        const packet = Buffer.from(bytes.subarray(at, at + PACKET_BYTES));
        busyUntil += packet.length / bytesPerMs;
        down(busyUntil + oneWayMs, () => socket.destroyed || socket.write(packet));
      }
      const excess = busyUntil - performance.now() - SEND_BUFFER_MS;
      if (excess > 0) setTimeout(done, excess);
      else done();
    },
  });
  socket.on('data', (bytes) =>
    up(performance.now() + (currentShape()?.oneWayMs ?? 0), () => link.push(bytes)),
  );
  socket.on('close', () => link.destroy());
  return link;
}
