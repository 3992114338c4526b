// The worker: the same compiler and machine as the command line's. Each job has a session of its own.

import type { Request } from '../messages.js';
import { list } from './listings.js';
import { run, trace } from './running.js';

addEventListener('message', ({ data }: MessageEvent<Request>) => {
  if (data.job === 'list') postMessage(list(data.program));
  else if (data.job === 'trace') postMessage(trace(data.program, data.input, data.from));
  else run(data.program, data.input, (progress) => postMessage(progress));
});
