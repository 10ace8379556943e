import type { SourceHealth } from '../api';
import { type Child, h } from './dom';
import { live } from './live';
import { badge, card, hrefOf, muted, note, table, time, type ViewContext } from './parts';

const REASON_TEXT: Readonly<Record<string, string>> = {
  signature_wrong: 'Not signed with the stored key',
  key_not_set: 'No key was set',
  key_unreadable: 'The key could not be read',
  timestamp_outside_tolerance: 'Its timestamp was too far off',
};

export const reasonText = (reason: string): string => REASON_TEXT[reason] ?? reason;

function healthOf({ lastRealAt, held: { rows } }: SourceHealth): string {
  const lastRefusedAt = rows[0]?.receivedAt ?? '';
  if (lastRefusedAt > (lastRealAt ?? '')) return 'refusing';
  return lastRealAt ? 'delivering' : 'unproven';
}

function heldOf({ held: { rows, more } }: SourceHealth): Child {
  const reasons = [...new Set(rows.map(({ reason }) => reasonText(reason)))].join('; ');
  return rows.length === 0 ? muted('none') : [`${rows.length}${more ? ' or more' : ''} `, muted(reasons)];
}

export function sourcesView({ signal }: ViewContext): Child {
  return live({ name: 'sources', everyMs: 10_000, signal }, (sources) =>
    card(
      null,
      table(sources, {
        Source: ({ name }) => h('a', { href: hrefOf('events', { source: name }) }, name),
        Provider: ({ provider }) => provider,
        Health: (source) => badge(healthOf(source)),
        'Last real delivery': ({ lastRealAt, expectEvery }) => [
          lastRealAt ? time(lastRealAt) : muted('none yet'),
          expectEvery && muted(` expected every ${expectEvery}`),
        ],
        Held: heldOf,
      }),
      note("A real delivery is the provider's own. Only that proves the key and the registration."),
    ),
  );
}
