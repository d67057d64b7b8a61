// Where an export's frames come from: our decoder for APV, and the browser's for other codecs.
import type { Rectangle } from '../bitstream/frame-header.js';
import type { Geometry } from '../bitstream/geometry.js';
import type { SideData } from '../bitstream/metadata/side-data.js';
import type { Planes } from '../picture/planes.js';
import type { Size } from '../render/placement.js';

export type FrameGeometry = Geometry & { crop: Rectangle };

export interface SourceFrame {
  index: number;
  /** In the clip's seconds. */
  timestamp: number;
  duration: number;
  /** Gives undefined for a frame that cannot be decoded. `size` is the export's, which may allow a smaller decoding. */
  decode(size: Size): Promise<{ planes: Planes; geometry: FrameGeometry } | undefined>;
}

export interface FrameSource {
  /** The upright size and the side data of the first frame that can be read. */
  natural: Size;
  sideData: SideData;
  /** Whether a frame so far was damaged. */
  readonly isDamaged: boolean;
  frames(): AsyncGenerator<SourceFrame>;
  close(): void;
}
