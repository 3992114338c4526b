// `lisp70 playground`: serves the page that the build made, to this computer only.

import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { UsageError } from './common.js';
import { write } from './terminal.js';

const LOOPBACK = '127.0.0.1';
const USUAL_PORT = 7070;

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export async function playground({ port }: { port?: string }): Promise<void> {
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) < 2 ** 16))
    throw new UsageError(`a port is a number from 0 to 65535, not ${port}`);
  const files = pageFiles();
  const server = createServer(({ method, url = '' }, response) => {
    const name = url.split('?')[0].slice(1) || 'index.html';
    const body = files.get(name);
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (body === undefined) response.writeHead(404, { 'Content-Type': 'text/plain' }).end('not found\n');
    else {
      const type = TYPES[extname(name)] ?? 'text/plain; charset=utf-8';
      response.writeHead(200, {
        'Content-Type': type,
        'X-Content-Type-Options': 'nosniff',
        'Cache-Control': 'no-cache',
      });
      response.end(body);
    }
  });
  const listen = (number: number): Promise<NodeJS.ErrnoException | undefined> =>
    new Promise((done) => server.once('error', done).listen(number, LOOPBACK, () => done(undefined)));
  let failure = await listen(Number(port ?? USUAL_PORT));
  if (failure !== undefined && port === undefined) failure = await listen(0);
  if (failure !== undefined) {
    const reason = failure.code === 'EADDRINUSE' ? 'it is in use' : failure.message;
    throw new UsageError(`cannot listen on port ${port ?? USUAL_PORT}: ${reason}`);
  }
  write(1, `The playground is at http://${LOOPBACK}:${(server.address() as AddressInfo).port}/ (Ctrl-C ends it)\n`);
}

/** They are read once, so that no request ever names a path on the disk. */
function pageFiles(): Map<string, Buffer> {
  const folder = new URL('../dist/playground/', import.meta.url);
  try {
    return new Map(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));
  } catch {
    throw new UsageError('the playground has not been built; run "npm run build" in the folder of lisp70');
  }
}
