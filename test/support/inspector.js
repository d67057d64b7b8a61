import { readFileSync } from 'node:fs';
import { assertNear } from './near.js';
import { eventually, openPlayer } from './pages.js';

/** A player with its inspector open on a tab. The picture's box is 512 by 400, and the picture starts at its top. */
export async function inspect(bytes, tab, attributes = '') {
  const opened = await openPlayer(
    bytes,
    `inspect width="860" height="466" style="object-position: top" ${attributes}>`,
  );
  const { page, picture } = opened;
  const show = (name) => page.getByRole('tab', { name }).click();
  await show(tab);
  return {
    ...opened,
    show,
    /** The value that stands beside a term. */
    fact: async (term) => (await page.locator(`dt:text-is("${term}") + dd`).first().innerText()).replace(/\s+/g, ' '),
    /** Patches are 64 pixels wide on screen. */
    patchesAre: (colors, tolerance = 1.5) =>
      eventually(() =>
        picture().then(({ at }) =>
          assertNear(
            colors.map((_, i) => at(32 + 64 * i, 40)),
            colors,
            tolerance,
          ),
        ),
      ),
    press: async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    },
    pick: (label, name, bytes) =>
      page.getByLabel(label).setInputFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(bytes) }),
    async save(label) {
      const [download] = await Promise.all([page.waitForEvent('download'), opened.button(label).click()]);
      return { name: download.suggestedFilename(), bytes: new Uint8Array(readFileSync(await download.path())) };
    },
  };
}
