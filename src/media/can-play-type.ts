const CONTAINERS: RegExp = /^(video\/(mp4|quicktime|(x-)?matroska|(x-)?apv)|application\/mp4)$/;
const SOUND_CODECS: RegExp =
  /^(mp4a(\.40(\.\d+)?|\.6[9b])?|opus|flac|mp3|vorbis|[if]pcm|lpcm|sowt|twos|in24|in32|fl32|pcm.*)$/;

function canPlayApv(type: string): CanPlayTypeResult {
  const [container, ...parameters] = String(type)
    .toLowerCase()
    .split(';')
    .map((part) => part.trim());
  if (!CONTAINERS.test(container)) return '';
  const list = parameters.find((parameter) => parameter.startsWith('codecs='));
  if (!list) return container.endsWith('apv') ? 'probably' : 'maybe';
  const codecs = list
    .slice('codecs='.length)
    .replaceAll('"', '')
    .split(',')
    .map((codec) => codec.trim());
  const isApv = (codec: string): boolean => /^apv1(\.|$)/.test(codec);
  return codecs.some(isApv) && codecs.every((codec) => isApv(codec) || SOUND_CODECS.test(codec)) ? 'probably' : '';
}

/** Answers for APV, and else with what the browser's own <video> says. */
export function canPlayType(type: string): CanPlayTypeResult {
  const own = canPlayApv(type);
  if (own === 'probably' || /apv1/i.test(type) || /^\s*audio\//i.test(type)) return own;
  return document.createElement('video').canPlayType(type) || own;
}
