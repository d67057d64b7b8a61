// An X display and a sound server of their own, for the browsers that cannot run without.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const SCREEN = { width: 1000, height: 800 };

export async function startDesktop() {
  const home = mkdtempSync(join(tmpdir(), 'apv-desktop-'));
  const socket = join(home, 'pulse.socket');
  const env = {
    ...process.env,
    HOME: home,
    XDG_RUNTIME_DIR: home,
    PULSE_SERVER: `unix:${socket}`,
    LIBGL_ALWAYS_SOFTWARE: '1',
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    DBUS_SYSTEM_BUS_ADDRESS: 'disabled:',
    NO_AT_BRIDGE: '1',
    GSETTINGS_BACKEND: 'memory',
  };
  const running = new Set();
  /** Starts a program, with all that it starts in turn in one group. */
  const run = (command, args, stdio = 'ignore') => {
    const child = spawn(command, args, { env, stdio, detached: true });
    const exited = once(child, 'exit');
    child.stop = async (signal = 'SIGKILL') => {
      if (running.delete(child) && child.exitCode === null && child.signalCode === null)
        process.kill(-child.pid, signal);
      await exited;
    };
    running.add(child);
    return child;
  };
  const x = run(
    'Xvfb',
    [
      '-displayfd',
      '3',
      '-screen',
      '0',
      `${SCREEN.width}x${SCREEN.height}x24`,
      '-fbdir',
      home,
      '-nolisten',
      'tcp',
      '-noreset',
    ],
    ['ignore', 'ignore', 'ignore', 'pipe'],
  );
  run('pulseaudio', [
    ...'-n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --realtime=no --high-priority=no'.split(' '),
    ...['-L', 'module-null-sink norewinds=1', '-L', `module-native-protocol-unix socket=${socket}`],
  ]);
  env.DISPLAY = `:${String(await once(x.stdio[3], 'data')).trim()}`;
  for (let tries = 0; !existsSync(socket); await sleep(50))
    if (++tries > 400) throw new Error('PulseAudio did not start.');
  // Left alone, the null sink takes sound in bursts of 50 ms, and no time is known more finely than that.
  run('pacat', ['--latency-msec=10', '/dev/zero']);
  return {
    home,
    run,
    xdotool: (...args) => execFileSync('xdotool', args.map(String), { env }),
    /** RGB, from the screen's XWD file. */
    pixels({ x: left, y: top, width, height }) {
      const file = readFileSync(join(home, 'Xvfb_screen0'));
      const start = file.readUInt32BE(0) + 12 * file.readUInt32BE(76);
      const stride = file.readUInt32BE(48);
      return Buffer.from(
        Uint8Array.from({ length: 3 * width * height }, (_, i) => {
          const pixel = Math.floor(i / 3);
          return file[start + (top + Math.floor(pixel / width)) * stride + 4 * (left + (pixel % width)) + 2 - (i % 3)];
        }),
      );
    },
    async close() {
      for (const child of [...running].reverse()) await child.stop('SIGTERM');
      rmSync(home, { recursive: true, maxRetries: 5 });
    },
  };
}
