// The sample entries of the exported pictures: one for each way in which the source's container describes them.

import { type Framing, visibleArea } from '../../bitstream/geometry.js';
import type { Packet } from '../../bitstream/packet.js';
import { withinLimit } from '../../base/limits.js';
import { STEREO_MODES } from '../../container/mp4/visual-entry.js';
import { APV_CODING, type Coding, videoEntry } from './sample-entries.js';
import { Survey } from '../survey.js';
import type { TrackDescription } from './track-writer.js';
import type { Job } from '../writer.js';

interface Entry {
  survey: Survey;
  framing: Framing;
}

export class VideoEntries {
  readonly #entries: Entry[] = [];
  readonly #numbers: Map<string, number> = new Map();
  /** How many formats the entries had when they were written, once they are. */
  #written?: number;

  constructor(
    private readonly job: Job,
    private readonly coding: Coding,
  ) {}

  get #formatCount(): number {
    return this.#entries.reduce((sum, { survey }) => sum + survey.formatCount, 0);
  }

  /** Returns the number of the packet's entry. */
  add(packet: Packet): number {
    const { sideData, framing = this.job.media.video } = packet;
    const key = JSON.stringify([sideData, framing.geometry, framing.width, framing.height]);
    if (!this.#numbers.has(key)) {
      const room = this.#written === undefined && withinLimit('sample entries in a track', this.#entries.length + 1);
      if (!room) this.job.report("The container's colour or shape changes later on, and only the first is kept.");
      this.#numbers.set(key, room ? this.#entries.push({ survey: new Survey(), framing }) - 1 : 0);
    }
    const number = this.#numbers.get(key)!;
    this.#entries[number].survey.add(packet);
    return number;
  }

  describe(): Pick<TrackDescription, 'entries' | 'picture'> {
    this.#written = this.#formatCount;
    const described = this.#entries.map(({ survey, framing }) => {
      const { width, height } = survey.size ?? framing;
      const fits = width === framing.width && height === framing.height;
      if (framing.geometry.crop && !fits)
        this.job.report("The clean aperture does not fit the frames' size, and is left out.");
      const geometry = { ...framing.geometry, crop: fits ? framing.geometry.crop : undefined };
      const area = visibleArea(geometry, width, height);
      const picture = { width: Math.min(0xffff, area.width * geometry.pixelAspect), height: area.height, geometry };
      return {
        entry: {
          bytes: videoEntry(this.coding, survey, width, height, geometry, this.job.media.video.fieldOrder),
          version: 0,
        },
        picture,
      };
    });
    const [largest] = described.map(({ picture }) => picture).sort((a, b) => b.width * b.height - a.width * a.height);
    return { entries: described.map(({ entry }) => entry), picture: largest };
  }

  reportLosses(): void {
    const { report } = this.job;
    for (const { survey } of this.#entries) {
      const { spherical, stereo } = survey.sideData;
      if (spherical?.projection === 'mesh') report('The mesh projection is left out.');
      if (stereo && !STEREO_MODES.includes(stereo)) report(`MP4 cannot carry the stereo layout ${stereo}.`);
      if (survey.unsigned && this.coding === APV_CODING)
        report('The frames have no aPv1 signature, which other players need. The filter apv_normalize adds it.');
    }
    if (this.#formatCount > this.#written!)
      report('The format changes after the first fragment, so the sample entry does not list every format and size.');
  }
}
