// Tags (RFC 9559, 5.1.8).

import { viewOf } from '../../bitstream/bytes.js';
import type { Tag } from '../container.js';
import { MAX_TAG_BYTES, MAX_TAGS } from '../tags.js';
import { Master, unsigned } from './ebml.js';
import { ID } from './ids.js';

/** From 1970 to 2001. */
const EPOCH_MILLISECONDS: number = 978307200000;
const MAX_DEPTH: number = 4;

function* simpleTags(parent: Master, prefix: string, depth: number): Generator<Tag> {
  for (const body of parent.each(ID.simpleTag)) {
    const tag = new Master(body);
    // Matroska spells every name in capitals.
    const name = tag.text(ID.tagName);
    const key = prefix + (name === name.toUpperCase() ? name.toLowerCase() : name);
    if (tag.bytes(ID.tagString)) yield { key, value: tag.text(ID.tagString, MAX_TAG_BYTES) };
    if (depth < MAX_DEPTH) yield* simpleTags(tag, `${key}/`, depth + 1);
  }
}

/** Gives the tags of the video track, and then those of the whole file. */
export function readTags(elements: readonly Master[], info: Master | undefined, trackUid: number | undefined): Tag[] {
  const ofTrack: Tag[] = [];
  const ofFile: Tag[] = [];
  for (const element of elements) {
    for (const body of element.each(ID.tag)) {
      const tag = new Master(body);
      const targets = tag.master(ID.targets);
      const tracks = targets
        .bodies(ID.tagTrackUid)
        .map((uid) => unsigned(uid))
        .filter(Boolean);
      const other = [ID.tagEditionUid, ID.tagChapterUid, ID.tagAttachmentUid].some((id) => targets.unsigned(id));
      const list = other
        ? undefined
        : tracks.length === 0
          ? ofFile
          : tracks.includes(trackUid ?? 0)
            ? ofTrack
            : undefined;
      for (const simple of list ? simpleTags(tag, '', 1) : []) if (list!.length < MAX_TAGS) list!.push(simple);
    }
  }
  const title = info?.text(ID.title, MAX_TAG_BYTES);
  const date = info?.bytes(ID.date);
  if (title) ofFile.push({ key: 'title', value: title });
  if (date?.length === 8) {
    const created = new Date(EPOCH_MILLISECONDS + Number(viewOf(date).getBigInt64(0)) / 1e6);
    ofFile.push({ key: 'creation_time', value: created.toISOString() });
  }
  return [...ofTrack, ...ofFile];
}
