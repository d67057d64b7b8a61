// What both entries export.
export { ApvError, type ApvErrorCode } from './base/error.js';

export type { FrameType } from './bitstream/access-unit.js';
export type { MetadataEntry } from './bitstream/metadata/describe-payload.js';
export type {
  FilterContext,
  FilterDefinition,
  FilterOption,
  FilterValues,
  PacketFilter,
  TracedField,
} from './bitstream/filters/filter.js';
export { type FilterChain, createFilterChain, listFilters, registerFilter } from './bitstream/filters/registry.js';
export type { ChromaFormat, ColorDescription, Rectangle } from './bitstream/frame-header.js';
export type { Hdr10Plus, Hdr10PlusWindow } from './bitstream/metadata/hdr10-plus.js';
export type { Chromaticity, ContentLight, MasteringDisplay } from './bitstream/metadata/mastering.js';
export type { Packet } from './bitstream/packet.js';
export type { ContainerSideData, SideData, SphericalMapping, StereoLayout } from './bitstream/metadata/side-data.js';
export type { T35Message } from './bitstream/metadata/t35-messages.js';
export { registerT35 } from './bitstream/metadata/t35.js';

export type { ContainerFormat } from './container/container.js';
export type { ProResOptions } from './export/prores/prores.js';
export type { RemuxOptions } from './export/remux/remux.js';
export type { ExportedBlob, ExportOptions, ExportResult, RemuxProgress, RemuxResult } from './export/run-export.js';
export type { Media, TrackInfo } from './container/media.js';
export { openMedia, type OpenOptions } from './container/open-media.js';
export type { Renew, Renewal } from './source/http/endpoint.js';
export type { RandomAccessInput } from './source/local.js';
export type { MediaInput, RequestOptions } from './source/open-source.js';

export { createDecoder, type DecoderOptions } from './decoder/create-decoder.js';
export type { DecodeOptions, Decoder, Scale } from './decoder/decoder.js';
export type { Frame, PlatformVideoFrame } from './decoder/frame.js';
