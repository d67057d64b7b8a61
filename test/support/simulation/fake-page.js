// The little of a page that playback uses: canvases in a box, paints, message ports and workers. All run on timers.

/** Tests may change these. They are reset for each test. */
export const page = {};

export function resetPage(serve) {
  Object.assign(page, { serve, paintInterval: 16, busyUntil: 0, workersDraw: true, canvases: [], workers: [] });
}

class Canvas extends EventTarget {
  drawn = [];

  setAttribute() {}

  remove() {
    this.parentNode?.children.splice(this.parentNode.children.indexOf(this), 1);
    this.parentNode = undefined;
  }

  transferControlToOffscreen() {
    return Object.assign(this, { inWorker: true, refusesContext: !page.workersDraw });
  }
}

export class PictureBox {
  ownerDocument = document;
  isConnected = true;
  dataset = {};
  children = [];

  prepend(canvas) {
    this.children.unshift(canvas);
    canvas.parentNode = this;
  }
}

/** Messages are cloned and arrive in order, each in a task of its own. A busy page gets its messages afterwards. */
class Port {
  #queue = [];
  #onmessage;

  constructor(isOnPage) {
    this.isOnPage = isOnPage;
  }

  set onmessage(handler) {
    this.#onmessage = handler;
    this.#queue.forEach(() => setTimeout(() => this.#deliver()));
  }

  postMessage(message, transfer) {
    if (this.closed || this.other.closed) return;
    this.other.#queue.push(structuredClone(message, { transfer }));
    setTimeout(() => this.other.#deliver());
  }

  close() {
    this.closed = true;
  }

  #deliver() {
    const wait = this.isOnPage ? page.busyUntil - performance.now() : 0;
    if (wait > 0) setTimeout(() => this.#deliver(), wait);
    else if (this.#onmessage && this.#queue.length > 0 && !this.closed) this.#onmessage({ data: this.#queue.shift() });
  }
}

globalThis.MessageChannel = class {
  port1 = new Port(true);
  port2 = Object.assign(new Port(false), { other: this.port1 });

  constructor() {
    this.port1.other = this.port2;
  }
};

/** `page.serve(worker)` gives the function that receives its messages. */
globalThis.Worker = class {
  alive = true;
  #ports = [];

  constructor(url, { name }) {
    this.name = name;
    this.receive = page.serve(this);
    page.workers.push(this);
  }

  postMessage(message) {
    if (message.port) this.#ports.push(message.port);
    setTimeout(() => this.alive && this.receive(message), 5);
  }

  reply(data) {
    setTimeout(() => this.alive && this.onmessage?.({ data }));
  }

  /** It says nothing, as when the system kills it. */
  terminate() {
    this.alive = false;
    for (const port of this.#ports) port.close();
  }
};

globalThis.document = { createElement: () => page.canvases[page.canvases.push(new Canvas()) - 1] };
globalThis.requestAnimationFrame = (paint) =>
  setTimeout(() => paint(performance.now()), page.paintInterval - (performance.now() % page.paintInterval));
globalThis.cancelAnimationFrame = (handle) => clearTimeout(handle);
