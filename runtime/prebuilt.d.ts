// The type of what `npm run precompile` writes to generated/prebuilt.js.

import type { Core } from './core.js';

export declare const core: Core;
