// Ambisonic sound.
import { executeServerCommand } from '@web/test-runner-commands';
import { mount, unmountAll, until } from '../../support/browser.js';
import { levelOf } from '../../support/tones.js';

afterEach(unmountAll);

const { url, sources } = (await executeServerCommand('reported-files')).find(({ file }) => file === 'ambisonics');

it('ambisonic sound comes from its directions, and turns with the 360 view', async () => {
  const analysers = [];
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target === this.context.destination) {
      const splitter = connect.call(this, this.context.createChannelSplitter(2));
      for (const ear of [0, 1]) connect.call(splitter, (analysers[ear] = this.context.createAnalyser()), ear);
    }
    return connect.call(this, target, ...rest);
  };
  const player = await mount(url, { loop: '', projection: 'equirectangular' });
  await player.play();
  const sidesAre = (expected) => () => {
    const ears = analysers.map((analyser) => {
      const samples = new Float32Array(analyser.fftSize);
      analyser.getFloatTimeDomainData(samples);
      return Object.values(sources).map((tone) => levelOf(samples, tone, analyser.context.sampleRate));
    });
    return (
      ears
        .flat()
        .map((level) => level.toFixed(2))
        .join(' ') === expected
    );
  };
  // The sounds from the front, the left and the right: in the left ear, and then in the right one.
  await until(sidesAre('0.10 0.20 0.00 0.10 0.00 0.20'));
  player.yaw = 90;
  await until(sidesAre('0.20 0.10 0.10 0.00 0.10 0.10'));
});
