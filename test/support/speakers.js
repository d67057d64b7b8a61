// Listens in on what the page sends to its speakers.
import { patching } from './browser.js';

/** Runs `work` while an audio worklet with this `process` method hears all output. `onMessage` gets what it posts. */
export async function tapping(process, onMessage, work) {
  const inputs = new Map();
  const Context = AudioContext;
  const code = `registerProcessor('tap', class extends AudioWorkletProcessor { ${process} })`;
  window.AudioContext = class extends Context {
    constructor(options) {
      super(options);
      const input = this.createGain();
      inputs.set(this.destination, input);
      const ready = this.audioWorklet
        .addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })))
        .then(() => {
          const node = new AudioWorkletNode(this, 'tap', { numberOfOutputs: 0 });
          node.port.onmessage = ({ data }) => onMessage(this, data);
          input.connect(node);
        });
      this.resume = () => ready.then(() => super.resume());
    }
  };
  try {
    return await patching(
      AudioNode.prototype,
      'connect',
      (connect, target, ...rest) => (inputs.has(target) && connect(inputs.get(target)), connect(target, ...rest)),
      work,
    );
  } finally {
    window.AudioContext = Context;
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
