// Checks of options, whose errors name the option.

export function choiceOf<T extends string>(name: string, value: unknown, choices: readonly T[]): T | undefined {
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  throw new TypeError(`\`${name}\` must be one of: ${choices.join(', ')}.`);
}

export function numberOf(name: string, value: unknown, least: number, most: number): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= least && value <= most)) return value;
  throw new TypeError(`\`${name}\` must be a number from ${least} to ${most}.`);
}
