// npm run fuzz -- [count] [first]
import { runMutations } from './mutations.js';

const [count = 100000, first = 0] = process.argv.slice(2).map(Number);
const { pictures, errors } = await runMutations(first, count, (failure) => {
  console.error(failure);
  process.exitCode = 1;
});
console.log(`${count} mutated files: ${pictures} gave a picture, and ${errors} an ApvError.`);
