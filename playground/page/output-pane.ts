// What the program has printed, each piece tied to the statement that printed it.

import { MOST_OUTPUT, type Piece, type Spot } from '../messages.js';
import { element } from './dom.js';

export class OutputPane {
  private readonly spots: WeakMap<EventTarget, Spot> = new WeakMap();
  private size = 0;

  constructor(
    private readonly pane: HTMLElement,
    events: { pointed(spot: Spot): void; chosen(spot: Spot): void },
  ) {
    const at = (action: (spot: Spot) => void) => (event: Event) => {
      const spot = this.spots.get(event.target as EventTarget);
      if (spot !== undefined) action(spot);
    };
    pane.addEventListener('mousemove', at(events.pointed));
    pane.addEventListener('dblclick', at(events.chosen));
  }

  show(pieces: readonly Piece[]): void {
    this.pane.replaceChildren();
    this.pane.classList.remove('cut');
    this.size = 0;
    this.add(pieces);
  }

  add(pieces: readonly Piece[]): void {
    const { pane } = this;
    for (const { text, spot, diagnostic } of pieces) {
      const span = element('span', diagnostic?.severity ?? '', text);
      if (spot !== undefined) this.spots.set(span, spot);
      pane.append(span);
      this.size += text.length;
    }
    while (this.size > MOST_OUTPUT && pane.firstChild !== pane.lastChild) {
      this.size -= pane.firstChild?.textContent?.length ?? 0;
      pane.firstChild?.remove();
      pane.classList.add('cut');
    }
    if (pieces.length > 0) pane.scrollTop = pane.scrollHeight;
  }

  light(lines: readonly number[]): void {
    for (const span of Array.from(this.pane.children))
      span.classList.toggle('lit', lines.includes(this.spots.get(span)?.line ?? 0));
  }
}
