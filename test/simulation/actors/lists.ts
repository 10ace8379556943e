import { timeAt } from '../../support/payloads';
import { awsError } from '../aws/errors';
import { MINUTE, SECOND } from '../clock';

/** This lag plus the minute that a story takes is less than the hour by which catch-up runs overlap. */
const LONGEST_LAG = 58 * MINUTE;
const REFUSALS = { 'list error': 503, 'list busy': 429 };

/**
 * The differences between the two providers' APIs. An event's text in a list always differs from its webhook's body.
 */
const APIS = {
  stripe: {
    idOf: (body) => body.id,
    timeOf: (body) => body.created * SECOND,
    postpone(body, ms) {
      for (const part of [body, body.data.object]) if (part.created) part.created += ms / SECOND;
    },
    textOf: (body) => JSON.stringify({ ...body, pending_webhooks: 0 }, null, 2),
    read: ({ limit = 10, starting_after, 'created[gte]': from = 0, 'created[lt]': to = Number.MAX_VALUE }) => ({
      limit,
      after: starting_after,
      matches: ({ created }) => created >= from && created < to,
    }),
    page: (data, more) => `{"object": "list", "data": [${data}], "has_more": ${more}}`,
  },
  paddle: {
    idOf: (body) => body.event_id,
    timeOf: (body) => Date.parse(body.occurred_at),
    postpone(body, ms) {
      body.occurred_at = new Date(Date.parse(body.occurred_at) + ms).toISOString().replace('Z', '417Z');
    },
    textOf: (body) => JSON.stringify({ ...body, notification_id: null }),
    read: ({ per_page = 50, after, event_type }) => ({
      limit: per_page,
      after,
      matches: (body) => !event_type || event_type.split(',').includes(body.event_type),
    }),
    page: (data, more) => `{"data":[${data}],"meta":{"pagination":{"has_more":${more}}}}`,
  },
};

export const LISTED = Object.keys(APIS);
export const apiKeyOf = (source) => (source in APIS ? `rk_${source}` : undefined);

/** Stripe's and Paddle's lists of past events. */
export class Lists {
  /**
   * The entries of each source, newest first. Each has an `event`, its `text`, its `time`, and the time that it
   * `showsAt`.
   */
  #entries = { stripe: [], paddle: [] };
  #slowUntil = 0;

  constructor(world, checks) {
    Object.assign(this, { world, checks });
  }

  /** Moves a story into the last minute, and lists its events. */
  add(events) {
    const { clock, chance } = this.world;
    const [api, entries] = [APIS[events[0].source], this.#entries[events[0].source]];
    if (!api) return;
    const shift = clock.now - (clock.now % SECOND) - MINUTE - Date.parse(timeAt(0));
    for (const event of events) {
      api.postpone(event.body, shift);
      for (const effect of event.effects) effect.postponed = shift / SECOND;
      const showsAt = clock.now + (chance.strikes('lagging list') ? chance.below(LONGEST_LAG) : 0);
      const entry = { event, text: api.textOf(event.body), time: api.timeOf(event.body), showsAt };
      entries.unshift(entry);
      this.checks.fetches.listed(entry);
    }
    entries.sort((a, b) => b.time - a.time);
  }

  /** Makes each page short and slow for the next `ms`, so that a run takes several invocations. */
  slowDown(ms) {
    this.#slowUntil = this.world.clock.now + ms;
  }

  /** Answers a request for a list, in place of `fetch`. */
  async answer(instance, url, { headers, signal }) {
    const { clock, chance, history, outages } = this.world;
    const source = url.pathname.split('/')[1];
    const slow = !chance.calm && clock.now < this.#slowUntil;
    instance.maybeDieOrFreeze('death before a call', 'freeze before a call');
    if (chance.strikes('list hangs')) {
      await clock.sleep(signal.timeoutMs, instance);
      throw awsError('TimeoutError');
    }
    await clock.sleep(slow ? signal.timeoutMs - SECOND : 1 + chance.below(400), instance);
    if (headers.authorization !== `Bearer ${apiKeyOf(source)}`) history.fail(`${source}'s list gets a wrong key`);

    const down = !chance.calm && outages.get(instance.role)?.get('lists') > clock.now;
    const status = down ? 500 : (REFUSALS[Object.keys(REFUSALS).find((fault) => chance.strikes(fault))] ?? 200);
    history.note(`${instance.name} lists ${source} ${url.search.replace(/&event_type=[^&]*/, '')} ${status}`);
    if (status !== 200) return { status, ok: false, headers: new Map(status === 429 ? [['retry-after', '60']] : []) };
    const text = chance.strikes('list is not JSON') ? '<html>' : this.#page(instance, source, url, slow);
    return { status, ok: true, body: [Buffer.from(text)] };
  }

  #page(instance, source, { searchParams }, slow) {
    const { clock, chance } = this.world;
    const [api, entries] = [APIS[source], this.#entries[source]];
    const { limit, after, matches } = api.read(Object.fromEntries(searchParams));
    const rest = entries
      .slice(entries.findIndex(({ event }) => api.idOf(event.body) === after) + 1)
      .filter(({ event, showsAt }) => showsAt <= clock.now && matches(event.body));
    const page = rest.slice(0, slow ? 1 + chance.below(2) : Number(limit));
    this.checks.fetches.served(instance, source, page);
    return api.page(page.map(({ text }) => text).join(), rest.length > page.length);
  }
}
