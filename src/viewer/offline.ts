/// <reference types="vite-plugin-pwa/vanillajs" />
// The service worker, which lets the site be installed and work without a network.
import { registerSW } from 'virtual:pwa-register';

/** Milliseconds that a new version gets to take over, before the page reloads without it. */
const UPDATE_TIMEOUT_MS: number = 10000;
/** Every Vite project is developed at this address, and a service worker there would answer in their place. */
const VITE_HOST: RegExp = /^(localhost|127\.0\.0\.1|\[::1\]):5173$/;

async function unregister(): Promise<void> {
  const registration = await navigator.serviceWorker?.getRegistration();
  if (registration?.active?.scriptURL === new URL('sw.js', location.href).href) await registration.unregister();
}

/** A server that wants no service worker takes the manifest out of the page. A new version waits for `reload`. */
export function workOffline(onNewVersion: (reload: () => void) => void): void {
  if (VITE_HOST.test(location.host) || !document.querySelector('link[rel=manifest]')) return void unregister();
  const update = registerSW({ onNeedRefresh: () => onNewVersion(reload) });
  const reload = (): void => {
    // Chromium puts the change off if the page fetches anything meanwhile, as the player does under the pointer.
    document.body.inert = true;
    setTimeout(() => location.reload(), UPDATE_TIMEOUT_MS);
    void update();
  };
}
