// apv-player/review: a clip's description, its verification, a still, and notes for editors. It needs no DOM.
export { classifyFailure, isClipName, isSystemFile, type OpenFailure } from './review/card-files.js';
export type { ClipInfo } from './review/clip-info.js';
export type { ClipTiming } from './review/clip-timing.js';
export { contentIdOf } from './review/content-id.js';
export { type CsvCell, writeCsv } from './review/csv.js';
export { describe } from './review/describe.js';
export type { FrameRange, FullMarker, Marker, MarkerColor, Shape, Subclip } from './review/marker.js';
export type { CheckedClip, Flag, NotedClip } from './review/notes/clip.js';
export { NOTES_FORMATS, type NotesFormat } from './review/notes/formats.js';
export { mergeNotes, type Notes } from './review/notes/merge.js';
export { readNotes, readNotesFile, type ReadNotesOptions } from './review/notes/read-notes.js';
export { writeNotes, type WriteNotesOptions } from './review/notes/write-notes.js';
export { countOf } from './base/count.js';
export { isOtherFormat } from './base/error.js';
export type { ColorOptions } from './color/options.js';
export { checkLut, renderFrame, type RenderOptions, type Still } from './review/render-frame.js';
export { type FileVerification, verifyFile, type VerifyFileOptions } from './review/verify-file.js';
export { type Problem, type Verdict, verify, type VerifyOptions } from './review/verify.js';

// The types of `core` that the functions above take and give.
export type { ApvErrorCode } from './base/error.js';
export type { ChromaFormat, ColorDescription } from './bitstream/frame-header.js';
export type { MetadataEntry } from './bitstream/metadata/describe-payload.js';
export type { Hdr10Plus, Hdr10PlusWindow } from './bitstream/metadata/hdr10-plus.js';
export type { Chromaticity, ContentLight, MasteringDisplay } from './bitstream/metadata/mastering.js';
export type { ContainerSideData, SideData, SphericalMapping, StereoLayout } from './bitstream/metadata/side-data.js';
export type { Packet } from './bitstream/packet.js';
export type { ContainerFormat } from './container/container.js';
export type { Media, TrackInfo } from './container/media.js';
export type { DecoderOptions } from './decoder/create-decoder.js';
export type { Renew, Renewal } from './source/http/endpoint.js';
export type { RandomAccessInput } from './source/local.js';
export type { MediaInput, RequestOptions } from './source/open-source.js';
