// A short seeded run of the fuzzer; `npm run fuzz` is the long one.

import { expect, test } from 'vitest';
import { fuzz, KIND_NAMES } from '../scripts/fuzz/fuzzer.js';

test.each(KIND_NAMES)('%s', (kind) => expect(fuzz(KIND_NAMES.indexOf(kind), 50)).toEqual([]));
