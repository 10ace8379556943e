import type { Answers } from '../api';
import { h, svg } from './dom';
import { card, muted } from './parts';

const HEIGHT = 72;
const SLOT = 40;
const MIN_BAR_HEIGHT = 3;

export function volumeChart({ hours, complete }: Answers['volume']): HTMLElement {
  const total = hours.reduce((sum, { events }) => sum + events, 0);
  const troubled = hours.reduce((sum, hour) => sum + hour.troubled, 0);
  const peak = Math.max(...hours.map(({ events }) => events));
  const clock = (start: string): string => start.slice(11, 16);

  const bars = hours.map((hour, i) => {
    const bar = (className: string, height: number): SVGElement =>
      svg('rect', { class: className, x: i * SLOT + 2, y: HEIGHT - height, width: SLOT - 4, height });
    const scaled = (count: number): number => (count === 0 ? 0 : Math.max(MIN_BAR_HEIGHT, (HEIGHT * count) / peak));
    const title = svg(
      'title',
      {},
      `${clock(hour.start)}: ${hour.events} events, ${hour.troubled} quarantined or failed`,
    );
    return svg(
      'g',
      {},
      title,
      bar('base', 1),
      bar('events', scaled(hour.events)),
      bar('troubled', scaled(hour.troubled)),
    );
  });
  const noun = total === 1 ? 'event' : 'events';
  const phrases = [complete ? `${total} ${noun}` : `only the newest ${total} events are counted`];
  if (peak > 0) phrases.push(`at most ${peak} an hour`);
  if (troubled > 0) phrases.push(`${troubled} quarantined or failed`);
  const summary = phrases.join(' · ');
  return card(
    ['Last 24 hours', muted(summary)],
    svg(
      'svg',
      {
        class: 'chart',
        viewBox: `0 0 ${hours.length * SLOT} ${HEIGHT}`,
        preserveAspectRatio: 'none',
        role: 'img',
        'aria-label': summary,
      },
      bars,
    ),
    h(
      'div',
      { class: 'axis muted' },
      hours.filter((_, i) => i % 6 === 0).map(({ start }) => h('span', {}, clock(start))),
    ),
  );
}
