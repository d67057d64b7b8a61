// A report as one HTML file, with its pictures inside it, and as CSV.
import type { ApvPlayer, FullMarker } from 'apv-player';
import { countOf, writeCsv } from 'apv-player/review';
import { html, nothing, render, type TemplateResult } from 'lit';
import type { Clip, Part } from '../clips/clip.js';
import { formatCoding, formatLength, formatPicture, statusOf } from '../format.js';
import type { Luts } from '../looks/luts.js';
import { setColor, setSource } from '../ui/player-source.js';
import { framesOf } from './media-plan.js';

const STILL_WIDTH: number = 560;
const STYLE: string = `body { max-width: 900px; margin: 24px auto; padding: 0 16px; color: #111; background: #fff; font: 13px/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
h1, h2, p, ul { margin: 0 0 3px } h2 { font-size: 15px } section { margin-top: 12px; padding-top: 12px; border-top: 1px solid #ccc }
article { display: grid; grid-template-columns: 240px 1fr; gap: 14px; margin-bottom: 8px; break-inside: avoid }
article + article { margin-left: 28px; grid-template-columns: 212px 1fr } img { max-width: 100%; max-height: 200px }
.text { white-space: pre-wrap } .dim { color: #555 } .bad { color: #b3261e; font-weight: 600 } @page { margin: 14mm }`;

export interface ReportedClip {
  clip: Clip;
  /** `timecodes` are those of the part's range. */
  parts: (Part & { timecodes?: string[]; still?: string })[];
  /** Why the timecodes or the pictures are missing. */
  failure?: string;
  notes: { marker: FullMarker; timecode?: string; still?: string }[];
}

/** A frame that cannot be shown has no picture. */
async function stillOf(player: ApvPlayer, frame: number, drawings: boolean): Promise<string | undefined> {
  const bitmap = await player
    .seekToFrame(frame)
    .then(() => player.grabFrame({ width: STILL_WIDTH, drawings }))
    .catch(() => undefined);
  if (!bitmap) return undefined;
  const canvas = Object.assign(document.createElement('canvas'), { width: bitmap.width, height: bitmap.height });
  canvas.getContext('2d')!.drawImage(bitmap, 0, 0);
  bitmap.close();
  return canvas.toDataURL('image/jpeg', 0.85);
}

async function addDetails(
  { clip, parts, notes }: ReportedClip,
  luts: Luts,
  signal: AbortSignal,
  player?: ApvPlayer,
): Promise<void> {
  await clip.withMedia(async (media) => {
    for (const part of parts.filter(({ range }) => range)) {
      const { from, to } = framesOf(part);
      part.timecodes = [media.timecodeOf(from), media.timecodeOf(to)];
    }
    for (const note of notes) note.timecode = media.timecodeOf(note.marker.frame);
  }, signal);
  if (!player) return;
  const lut = (await luts.require(clip.lut)) ?? null;
  setSource(player, clip.source);
  setColor(player, clip);
  Object.assign(player, { markers: clip.notes.markers }, lut !== player.lut && { lut });
  for (const part of parts) part.still = await stillOf(player, framesOf(part).from, false);
  for (const note of notes) {
    signal.throwIfAborted();
    note.still = await stillOf(player, note.marker.frame, true);
  }
}

/** With a player, which need not be in the page, it has pictures. A clip that fails is reported without them. */
export async function reportOn(clip: Clip, luts: Luts, signal: AbortSignal, player?: ApvPlayer): Promise<ReportedClip> {
  const notes = [...clip.notes.markers].sort((a, b) => a.frame - b.frame).map((marker) => ({ marker }));
  const reported: ReportedClip = { clip, parts: clip.parts, notes };
  if (clip.info)
    await addDetails(reported, luts, signal, player).catch(({ message }: Error) => {
      signal.throwIfAborted();
      reported.failure = withoutAddresses(message);
    });
  return reported;
}

/** The message of a failed request names the clip's address, which may hold a secret. */
function withoutAddresses(message: string): string {
  return message.replace(/https?:\/\/[^\s)]+/g, 'its address');
}

function problemsOf({ failure, verification }: Clip): string[] {
  if (failure?.kind === 'unreachable') return ['The file could not be reached.'];
  const messages = verification
    ? verification.problems.map(({ message }) => message)
    : failure
      ? [failure.message]
      : [];
  return messages.map(withoutAddresses);
}

function sectionOf({ clip, parts, failure, notes }: ReportedClip): TemplateResult {
  const { info } = clip;
  const range = !parts[0].subclip && parts[0].timecodes;
  const picture = (source: string | undefined): TemplateResult =>
    html`<div>${source ? html`<img alt="" src=${source} />` : nothing}</div>`;
  const flag = clip.notes.flag && { pick: 'Picked', reject: 'Rejected' }[clip.notes.flag];
  return html`<section>
    <article>
      ${picture(parts[0].still)}
      <div>
        <h2>${clip.name}</h2>
        <p class="dim">${clip.heading}</p>
        ${
          info
            ? html`<p>${formatLength(info.duration)} · ${countOf(info.frameCount, 'frame')} · from ${info.timecode}</p>
                <p>${formatPicture(info)} · ${formatCoding(info)}</p>`
            : nothing
        }
        <p>
          ${[flag, range && `Range ${range.join(' to ')}`, clip.lut && `LUT ${clip.lut.name}`, failure].filter(Boolean).join(' · ')}
        </p>
        <p class=${clip.isDamaged ? 'bad' : ''}>${statusOf(clip)}</p>
        ${problemsOf(clip)
          .slice(0, 10)
          .map((message) => html`<p>${message}</p>`)}
      </div>
    </article>
    ${parts.map(({ subclip, timecodes, still }) =>
      subclip
        ? html`<article>
            ${picture(still)}
            <div>
              <p class="dim">
                Subclip · ${timecodes?.join(' to ')} · ${countOf(subclip.to - subclip.from + 1, 'frame')}
              </p>
              <p>${subclip.name}</p>
            </div>
          </article>`
        : nothing,
    )}
    ${notes.map(
      ({ marker: { frame, duration, author, text }, timecode, still: shown }) =>
        html`<article>
          ${picture(shown)}
          <div>
            <p class="dim">
              ${[timecode, `frame ${frame}`, duration > 1 && countOf(duration, 'frame'), author].filter(Boolean).join(' · ')}
            </p>
            <p class="text" .textContent=${text ?? ''}></p>
          </div>
        </article>`,
    )}
  </section>`;
}

/** The report is built as a document and then serialized, so that users' text stays text. */
export function reportHtml(title: string, clips: readonly ReportedClip[]): string {
  const body = document.createElement('body');
  const damaged = clips.filter(({ clip }) => clip.isDamaged).length;
  const unchecked = clips.filter(({ clip }) => clip.info && !clip.verification).length;
  render(
    html`<h1>${title}</h1>
      <p class="dim">
        ${new Date().toLocaleString()} · ${countOf(clips.length, 'clip')}, ${damaged} damaged or unreadable,
        ${unchecked} not verified
      </p>
      ${clips.map(sectionOf)}`,
    body,
  );
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Report</title><style>${STYLE}</style>`;
  return `<!doctype html><html lang="en">${head}${body.outerHTML.replace(/<!--.*?-->/g, '')}</html>`;
}

export function reportCsv(clips: readonly ReportedClip[]): string {
  const header =
    'Clip,Folder,Pick,Timecode,Frames,Seconds,Rate,Width,Height,Profile,In,Out,Verification,Problems,Notes,Subclip'.split(
      ',',
    );
  const rows = clips.flatMap(({ clip, parts, notes }) => {
    const { timecode, frameCount, duration, frameRate, displayWidth, displayHeight, profile } = clip.info ?? {};
    const details = [
      timecode,
      frameCount,
      duration?.toFixed(3),
      frameRate?.toFixed(3),
      displayWidth,
      displayHeight,
      profile,
    ];
    const noted = notes.map(({ marker, timecode: at }) => `${at ?? marker.frame} ${marker.text ?? ''}`);
    return parts.map(({ subclip, timecodes: range = [] }) => [
      clip.name,
      clip.heading,
      clip.notes.flag,
      ...details,
      range[0],
      range[1],
      statusOf(clip),
      problemsOf(clip).join('\n'),
      noted.join('\n'),
      subclip?.name,
    ]);
  });
  return writeCsv([header, ...rows]);
}
