// Listens in on what the page sends to its speakers.

const inputs = new Map();
const taps = new Set();

// A context can outlive a test, so all of them are watched from the start.
window.AudioContext = class extends AudioContext {
  constructor(options) {
    super(options);
    inputs.set(this.destination, this.createGain());
    for (const tap of taps) tap(this);
  }

  async resume() {
    await this.tapped;
    return super.resume();
  }
};
const { connect } = AudioNode.prototype;
AudioNode.prototype.connect = function (target, ...rest) {
  if (inputs.has(target)) connect.call(this, inputs.get(target));
  return connect.call(this, target, ...rest);
};

let count = 0;

/** Runs `work` while an audio worklet with this `process` method hears all output. `onMessage` gets what it posts. */
export async function tapping(process, onMessage, work) {
  const [name, nodes] = [`tap-${count++}`, []];
  const code = `registerProcessor('${name}', class extends AudioWorkletProcessor { ${process} })`;
  const tap = (context) =>
    (context.tapped = context.audioWorklet
      .addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })))
      .then(() => {
        const node = new AudioWorkletNode(context, name);
        node.port.onmessage = ({ data }) => onMessage(context, data);
        inputs.get(context.destination).connect(node);
        // WebKit runs only what leads to the speakers. The node's own output is silent.
        connect.call(node, context.destination);
        nodes.push(node);
      }));
  await Promise.allSettled(
    [...inputs.keys()].filter(({ context }) => context.state !== 'closed').map(({ context }) => tap(context)),
  );
  taps.add(tap);
  try {
    return await work();
  } finally {
    taps.delete(tap);
    for (const node of nodes) {
      node.port.onmessage = null;
      inputs.get(node.context.destination).disconnect(node);
      node.disconnect();
    }
  }
}

const RECORD = `process([channels]) {
  if (channels[0]?.some(Boolean) || channels[1]?.some(Boolean) || this.sounded) this.port.postMessage(this.sounded = channels);
  return true;
}`;

/** Runs `work(take)`. `take()` gives what has sounded since it was last called, without the silence around it. */
export function recording(work) {
  let [blocks, rate] = [[], 0];
  const take = () => {
    const loud = (channels) => channels.some((samples) => samples.some((sample) => Math.abs(sample) > 0.001));
    const sound = blocks.slice(Math.max(0, blocks.findIndex(loud)), blocks.findLastIndex(loud) + 1);
    blocks = [];
    const [left, right] = [0, 1].map((side) =>
      sound.flatMap((channels) => [...(channels[side] ?? new Float32Array(128))]),
    );
    return { left, right, rate };
  };
  return tapping(
    RECORD,
    (context, channels) => (blocks.push(channels), (rate = context.sampleRate)),
    () => work(take),
  );
}
