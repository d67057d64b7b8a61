// The shapes of the guides and the mask, as SVG paths in hundredths of the picture.
import type { GuideLine, Guides } from './player-model.js';

/** Safe action is 93% and safe title 90%, by SMPTE ST 2046-1. */
const PATHS: Readonly<Record<GuideLine, (aspect: number) => string>> = {
  safe: () => 'M3.5 3.5h93v93h-93zM5 5h90v90h-90z',
  thirds: () => [100 / 3, 200 / 3].map((at) => `M${at} 0v100M0 ${at}h100`).join(''),
  center: (aspect) => `M50 46v8M${50 - 4 / aspect} 50h${8 / aspect}`,
};

/** The mask's path is to be filled by the even-odd rule. */
export function guidePaths({ lines, mask }: Guides, aspect: number): { lines: string; mask: string } {
  const across = mask ? 100 * Math.min(1, mask / aspect) : 100;
  const down = mask ? 100 * Math.min(1, aspect / mask) : 100;
  return {
    lines: lines.map((line) => PATHS[line](aspect)).join(''),
    mask: `M0 0h100v100H0zM${50 - across / 2} ${50 - down / 2}h${across}v${down}h${-across}z`,
  };
}

/** Gives a copy of an upright picture with the guides over it, in the colours that the page has set on `element`. */
export function withGuides(
  picture: HTMLCanvasElement | ImageBitmap,
  guides: Guides,
  element: Element,
): HTMLCanvasElement {
  const { width, height } = picture;
  const context = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d')!;
  const style = getComputedStyle(element);
  const paths = guidePaths(guides, width / height);
  const scaled = (outline: string): Path2D => {
    const path = new Path2D();
    path.addPath(new Path2D(outline), new DOMMatrix().scale(width / 100, height / 100));
    return path;
  };
  context.drawImage(picture, 0, 0);
  context.fillStyle = style.getPropertyValue('--apv-mask') || 'rgb(0 0 0 / 0.75)';
  context.fill(scaled(paths.mask), 'evenodd');
  context.strokeStyle = style.getPropertyValue('--apv-guides') || 'rgb(255 255 255 / 0.85)';
  context.lineWidth = Math.max(1, Math.round(height / 720));
  context.stroke(scaled(paths.lines));
  return context.canvas;
}
