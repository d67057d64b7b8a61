/** Data flows down this list, and no folder imports from a later one. A folder's own subfolders come before it. */
const LAYERS = [
  ...['base', 'bitstream', 'source', 'container', 'decoder', 'color', 'picture', 'export', 'review', 'render'],
  ...['timing', 'buffer', 'video', 'output', 'thread', 'sound'].map((folder) => `playback/${folder}`),
  ...['playback/(?!open-clip|load-playback)[^/]+$', 'playback/native', 'playback/(open-clip|load-playback)'],
  ...['transcode', 'media', 'ui', 'markers', 'inspector', 'element'],
].map((folder) => `^src/${folder}`);

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-circle', {}, { circular: true }),
    forbid('not-resolved', {}, { couldNotResolve: true, path: '^\\.' }),
    ...LAYERS.slice(0, -1).map((path, i) => forbid('against-the-flow', { path }, { path: LAYERS.slice(i + 1) })),
    forbid(
      'past-the-entries',
      { path: '^src/(cli|viewer)/' },
      { path: '^src/', pathNot: ['^src/$1/', '^src/(apv-player|core|review)\\.ts$'] },
    ),
    forbid(
      'past-the-model',
      { path: '^src/(ui|markers|inspector)/' },
      { path: ['^src/media/', '^src/playback/(output/|thread/|playback)'] },
    ),
  ],
  // Imports of types count too.
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
