/** The element IDs that are read (RFC 9559, 5.1). */
export const ID = {
  ebml: 0x1a45dfa3, segment: 0x18538067, seekHead: 0x114d9b74, cues: 0x1c53bb6b, tags: 0x1254c367, chapters: 0x1043a770,
  attachments: 0x1941a469, void: 0xec, crc: 0xbf,

  info: 0x1549a966, timestampScale: 0x2ad7b1, duration: 0x4489,

  cluster: 0x1f43b675, timestamp: 0xe7, position: 0xa7, previousSize: 0xab, simpleBlock: 0xa3, blockGroup: 0xa0, block: 0xa1,
  blockDuration: 0x9b,

  tracks: 0x1654ae6b, trackEntry: 0xae, trackNumber: 0xd7, trackType: 0x83, flagEnabled: 0xb9, flagDefault: 0x88,
  defaultDuration: 0x23e383, codecId: 0x86, codecPrivate: 0x63a2, codecDelay: 0x56aa, contentEncodings: 0x6d80,

  audio: 0xe1, samplingFrequency: 0xb5, channels: 0x9f, bitDepth: 0x6264,

  video: 0xe0, pixelWidth: 0xb0, pixelHeight: 0xba, cropBottom: 0x54aa, cropTop: 0x54bb, cropLeft: 0x54cc, cropRight: 0x54dd,
  displayWidth: 0x54b0, displayHeight: 0x54ba, displayUnit: 0x54b2, stereoMode: 0x53b8,

  color: 0x55b0, matrix: 0x55b1, range: 0x55b9, transfer: 0x55ba, primaries: 0x55bb, maxCll: 0x55bc, maxFall: 0x55bd,
  mastering: 0x55d0, redX: 0x55d1, maxLuminance: 0x55d9, minLuminance: 0x55da,

  projection: 0x7670, projectionType: 0x7671, projectionPrivate: 0x7672, yaw: 0x7673, pitch: 0x7674, roll: 0x7675,
} as const;
