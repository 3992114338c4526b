// A worker that does one job at a time. A job cannot be asked to stop, so its worker is ended and another takes over.

import type { Replies, Request } from '../messages.js';

export class Jobs {
  busy = false;
  private worker: Worker = new Worker('worker.js');

  constructor(private readonly crashed: (message: string) => void) {}

  /** `receive` gets each reply, and says whether more are to come. */
  start<R extends Request>(request: R, receive: (reply: Replies[R['job']]) => boolean): void {
    this.stop();
    this.busy = true;
    this.worker.onmessage = ({ data }) => {
      this.busy = false;
      if (receive(data)) this.busy = true;
    };
    this.worker.onerror = (event) => {
      event.preventDefault();
      this.busy = false;
      this.crashed(event.message ?? 'the worker could not be loaded');
    };
    this.worker.postMessage(request);
  }

  stop(): void {
    if (!this.busy) return;
    this.worker.onmessage = null;
    this.worker.terminate();
    this.worker = new Worker('worker.js');
    this.busy = false;
  }
}
