// Turns ambisonic sound with the 360 view. Sound is scheduled far ahead, so the audio graph does it, and not the mixer.
import type { Speaker } from '../../container/sound/speakers.js';
import { CARDIOID } from './downmix.js';

/** The channels that it takes: the stereo that does not turn, and the two components that do. */
export const FIELD_CHANNELS: readonly Speaker[] = ['FL', 'FR', 'Y', 'X'];
/** In seconds. A step would click. */
const TURN_TIME: number = 0.015;

export class SoundField {
  readonly input: ChannelSplitterNode;
  readonly #gains: { gain: AudioParam; at(radians: number): number }[] = [];

  constructor(
    private readonly output: AudioNode,
    heading: number,
  ) {
    const { context } = output;
    const ears = context.createChannelMerger(2);
    this.input = context.createChannelSplitter(FIELD_CHANNELS.length);
    ears.connect(output);
    for (const [ear, side] of [CARDIOID, -CARDIOID].entries()) {
      this.input.connect(ears, ear, ear);
      for (const [i, project] of [Math.cos, Math.sin].entries()) {
        const at = (radians: number): number => side * project(radians);
        const node = new GainNode(context, { gain: at((heading * Math.PI) / 180) });
        this.input.connect(node, 2 + i).connect(ears, 0, ear);
        this.#gains.push({ gain: node.gain, at });
      }
    }
  }

  /** In degrees to the right. */
  turn(heading: number): void {
    for (const { gain, at } of this.#gains)
      gain.setTargetAtTime(at((heading * Math.PI) / 180), this.output.context.currentTime, TURN_TIME);
  }
}
