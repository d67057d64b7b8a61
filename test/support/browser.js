// Shorthands for the tests that run in the browser.
import { executeServerCommand } from '@web/test-runner-commands';
import '../../dist/apv-player.js';

export const { origin, corpus, fieldCorpus, engine } = await executeServerCommand('setup');

export const next = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));

export async function until(condition) {
  for (const start = Date.now(); !(await condition()); await new Promise((resolve) => setTimeout(resolve, 10))) {
    if (Date.now() - start > 30000) throw new Error(`This never came true: ${condition}`);
  }
}

/** Lets so many tasks run. The element fires each event in a task of its own, so the default outlasts any that are queued. */
export async function tasks(count = 20) {
  const { port1, port2 } = new MessageChannel();
  for (let i = 0; i < count; i++) await new Promise((resolve) => ((port1.onmessage = resolve), port2.postMessage(0)));
}

/** Puts a clip on the test server, which is another origin. See server.js for the options. */
export async function serve(bytes, options = '') {
  const name = crypto.randomUUID();
  await fetch(`${origin}/clip/${name}`, { method: 'PUT', body: new Blob([bytes]) });
  return {
    url: `${origin}/clip/${name}?${options}`,
    log: async () => (await fetch(`${origin}/log/${name}`)).json(),
    /** From now on, requests with these options get this status. */
    refuse: (status) =>
      fetch(`${origin}/refuse/${name}?status=${status}&query=${encodeURIComponent(options)}`, { method: 'POST' }),
    release: () => fetch(`${origin}/release/${name}`, { method: 'POST' }),
  };
}

const mounted = [];

export function unmountAll() {
  for (const element of mounted.splice(0)) element.remove();
}

/** `source` is a URL, bytes, a Blob or a stream. The element gathers its `warnings`. */
export function create(source, attributes = {}, tag = 'apv-player') {
  const element = Object.assign(document.createElement(tag), { warnings: [] });
  element.addEventListener('warning', ({ detail }) => element.warnings.push(detail.message));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  Object.assign(element.style, { position: 'absolute', left: 0, top: 0 });
  if (typeof source === 'string') element.src = source;
  else if (source) element.srcObject = source instanceof Uint8Array ? new Blob([source]) : source;
  mounted.push(document.body.appendChild(element));
  return element;
}

/** Resolves once the first frame is shown. */
export async function mount(...args) {
  unmountAll();
  const element = create(...args);
  await Promise.race([next(element, 'loadeddata'), next(element, 'error')]);
  if (element.error) throw new Error(element.error.message);
  // The controls load on demand.
  if (element.controls || element.inspect) await until(() => findDeep(element, '[part~=play-button]') || element.error);
  return element;
}

let corner;

/** From the page to the commands' coordinates. Those of a desktop are the screen's, and the pointer tells the offset. */
async function toCommand({ x, y }) {
  if (engine === 'chromium') return { x, y };
  addEventListener(
    'mousemove',
    ({ screenX, screenY, clientX, clientY }) => (corner ??= [screenX - clientX, screenY - clientY]),
  );
  await until(
    async () =>
      corner || (await executeServerCommand('move-pointer', { x: 950 + Math.round(9 * Math.random()), y: 700 }), false),
  );
  return { x: x + corner[0], y: y + corner[1] };
}

/** A real click, which counts as a gesture. */
export async function click(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  await Promise.all([
    next(element, 'click'),
    executeServerCommand('click', await toCommand({ x: x + width / 2, y: y + height / 2 })),
  ]);
}

/** The element's pixels as they are on screen. */
export async function screenshot(element) {
  const { x, y, width, height } = element.getBoundingClientRect();
  // The other browsers show a drawing only some paints after it is done, which reading it back waits for.
  if (engine !== 'chromium') {
    for (const canvas of element.shadowRoot?.querySelectorAll('canvas[part=picture]') ?? []) pixelsOf(canvas);
    for (let paints = 0; paints < 4; paints++) await new Promise(requestAnimationFrame);
  }
  const png = await executeServerCommand('screenshot', { ...(await toCommand({ x, y })), width, height });
  const bitmap = await createImageBitmap(
    new Blob([Uint8Array.from(atob(png), (character) => character.charCodeAt(0))]),
    { colorSpaceConversion: 'none' },
  );
  return pixelsOf(bitmap);
}

/** Of a bitmap, a canvas or a video. */
export function pixelsOf(source) {
  const bitmap = { width: source.videoWidth ?? source.width, height: source.videoHeight ?? source.height };
  const context = Object.assign(document.createElement('canvas'), bitmap).getContext('2d');
  context.drawImage(source, 0, 0);
  const { data } = context.getImageData(0, 0, bitmap.width, bitmap.height);
  const at = (column, row) => [0, 1, 2].map((i) => data[4 * (Math.floor(row) * bitmap.width + Math.floor(column)) + i]);
  return { width: bitmap.width, height: bitmap.height, at, middle: at(bitmap.width / 2, bitmap.height / 2) };
}

export async function patchesOf(element, count) {
  const { at } = await screenshot(element);
  return Array.from({ length: count }, (_, i) => at(16 + 32 * (i % 8), 16 + 32 * (i >> 3)));
}

/** The index that a counter clip shows. */
export const counterOf = async (element) => readCounter(await screenshot(element));

export function readCounter({ at, width }) {
  return Array.from({ length: 10 }).reduce(
    (index, _, cell) => 2 * index + Number(at(((cell + 0.5) * width) / 10, width / 20)[1] > 128),
    0,
  );
}

export const textOf = (element, part) =>
  element.shadowRoot.querySelector(`[part=${part}]`)?.textContent.replace(/\s+/g, ' ').trim();
export const spansOf = (ranges) => Array.from({ length: ranges.length }, (_, i) => [ranges.start(i), ranges.end(i)]);

/** Calls back with the metadata of every frame that is shown. */
export function watchFrames(element, callback = () => {}) {
  const frames = [];
  const watch = (now, metadata) => {
    frames.push({ ...metadata, now, index: element.currentFrame });
    element.requestVideoFrameCallback(watch);
    callback(frames.at(-1));
  };
  element.requestVideoFrameCallback(watch);
  return frames;
}

/** Runs `work` while a method is replaced. The replacement gets the original first. */
export async function patching(object, name, replacement, work) {
  const original = object[name];
  object[name] = function (...args) {
    return replacement.call(this, (...given) => original.apply(this, given), ...args);
  };
  try {
    return await work();
  } finally {
    object[name] = original;
  }
}

/** The jobs that go to workers during `work`. */
export async function jobsDuring(work) {
  const jobs = [];
  await patching(
    Worker.prototype,
    'postMessage',
    (post, message, transfer) => (message.job && jobs.push(message.job), post(message, transfer)),
    () => work(jobs),
  );
  return jobs;
}

/** Whether the picture moves on while the page sends no job to the decoder. */
export async function playsInWorker(player) {
  const frames = watchFrames(player);
  return (await jobsDuring(() => until(() => frames.length >= 8))).length === 0;
}

/** It loops, since a start that comes before the worker's code has loaded is the page's. */
export async function playInWorker(player) {
  await Object.assign(player, { loop: true }).play();
  await until(() => playsInWorker(player));
}

/** The first element that matches, in any shadow tree below. */
export function findDeep(root, selector) {
  const scope = root.shadowRoot ?? root;
  return (
    scope.querySelector(selector) ??
    [...scope.querySelectorAll('*')].map((child) => child.shadowRoot && findDeep(child, selector)).find(Boolean)
  );
}
