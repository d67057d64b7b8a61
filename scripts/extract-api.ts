// Rolls the declarations up into dist/, and reports the public API to build/api/. A test compares that with api/.
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { appendFileSync, copyFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** API Extractor leaves global declarations out. */
const TAG_NAME: string = `
declare global {
  interface HTMLElementTagNameMap {
    'apv-player': ApvPlayer;
  }
}
`;

function extract(entry: string): void {
  const off = { logLevel: ExtractorLogLevel.None };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: `build/types/${entry}.d.ts`,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            lib: ['ES2023', 'DOM'],
            types: [],
            module: 'ESNext',
            moduleResolution: 'bundler',
            skipLibCheck: true,
          },
          files: [`build/types/${entry}.d.ts`],
        },
      },
      apiReport: { enabled: true, reportFileName: entry, reportFolder: 'build/api', reportTempFolder: 'build/api' },
      dtsRollup: { enabled: true, untrimmedFilePath: `dist/${entry}.d.ts` },
      messages: {
        extractorMessageReporting: {
          default: off,
          'ae-forgotten-export': { logLevel: ExtractorLogLevel.None, addToApiReportFile: true },
        },
        tsdocMessageReporting: { default: off },
      },
    },
  });
  const { errorCount } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => void (message.handled = message.logLevel !== 'error'),
  });
  if (errorCount > 0) throw new Error(`The declarations of ${entry} are incomplete.`);
}

export function extractApi(updateReport: boolean): void {
  mkdirSync('build/api', { recursive: true });
  extract('core');
  extract('review');
  extract('apv-player');
  appendFileSync('dist/apv-player.d.ts', TAG_NAME);
  for (const framework of ['react', 'vue', 'svelte']) {
    copyFileSync(`src/${framework}.d.ts`, `dist/${framework}.d.ts`);
    writeFileSync(`dist/${framework}.js`, "import './apv-player.js';\n");
  }
  if (updateReport) cpSync('build/api', 'api', { recursive: true });
}
