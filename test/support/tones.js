// Sines of known pitch, which tell where each channel of a clip ends up.
export const AMPLITUDE = 0.2;

/** Interleaved, with a sine for each channel. */
export function tones(frequencies, seconds, rate = 48000) {
  const { length: channels } = frequencies;
  return Float32Array.from(
    { length: channels * Math.round(seconds * rate) },
    (_, i) => AMPLITUDE * Math.sin((2 * Math.PI * frequencies[i % channels] * Math.floor(i / channels)) / rate),
  );
}

/** The amplitude of one frequency, under a Hann window. */
export function levelOf(samples, frequency, rate) {
  let real = 0;
  let imaginary = 0;
  samples.forEach((sample, i) => {
    const windowed = sample * (1 - Math.cos((2 * Math.PI * i) / samples.length));
    real += windowed * Math.cos((2 * Math.PI * frequency * i) / rate);
    imaginary += windowed * Math.sin((2 * Math.PI * frequency * i) / rate);
  });
  return (2 * Math.hypot(real, imaginary)) / samples.length;
}

/** Those of the frequencies that sound at a tenth of their amplitude or more, in order. */
export const tonesIn = (samples, frequencies, rate) =>
  [...new Set(frequencies)].filter((tone) => levelOf(samples, tone, rate) >= AMPLITUDE / 10).sort((a, b) => a - b);

/** How far any sample lies from where the two before it say that the sine goes on. */
export function largestClick(samples, frequency, rate) {
  const turn = 2 * Math.cos((2 * Math.PI * frequency) / rate);
  let largest = 0;
  for (let i = 2; i < samples.length; i++)
    largest = Math.max(largest, Math.abs(samples[i] - turn * samples[i - 1] + samples[i - 2]));
  return largest;
}
