import { executeServerCommand } from '@web/test-runner-commands';

/** Beeps in AAC or Opus, for a test in the browser. */
export async function codedBeeps(codec, seconds) {
  const sound = await executeServerCommand('sound', { codec, seconds });
  return {
    ...sound,
    description: Uint8Array.from(sound.description),
    packets: sound.packets.map((bytes) => Uint8Array.from(bytes)),
  };
}
