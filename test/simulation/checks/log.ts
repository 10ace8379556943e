export const isEvent = (item) => item?.status !== undefined;
export const isOpen = (item) => ['pending', 'failed'].includes(item?.status.S);

/** Checks that only a provider's events enter the log, and that an event that got a 200 stays in the log. */
export class LogCheck {
  /** The events that the providers have signed, by the text of their bodies. */
  #authentic = new Map();
  /** The events in the log, as the providers know them. */
  byId = new Map();

  constructor(world) {
    this.world = world;
    world.table('events').watchers.push((item, old, writer) => {
      if (isEvent(old)) this.#changed(item, old);
      else if (isEvent(item)) this.#added(item, writer);
    });
  }

  sent(text, event) {
    this.#authentic.set(text, event);
  }

  acknowledged(event, { 'x-payhook-event-id': id, 'x-payhook-result': result }) {
    const { history } = this.world;
    history.did(`reply: ${result}`);
    if (!event.id || id !== event.id)
      history.fail(
        `200 means kept: an event of ${event.order} is acknowledged as ${id} (${result}), and is not in the log`,
      );
    if (event.sameMoneyEvent && this.byId.get(id) === event.sameMoneyEvent) history.did('same money told twice');
    if (event.fetchedBy) history.did('webhook after a fetch');
    if (result !== 'duplicate' && event.accepted) history.fail(`money counts once: ${id} is accepted twice`);
    event.accepted ||= result !== 'duplicate';
  }

  item(id) {
    return this.world.table('events').rows.get({ id: { S: id } }, true);
  }

  isErased(id) {
    return !this.item(id).body;
  }

  #added({ id, body, amendment }, writer) {
    const { history } = this.world;
    if (amendment && writer.role === 'operator') return;
    const event = this.#authentic.get(body.S);
    if (!event) return history.fail(`only the provider gets in: no provider has signed ${id.S}`);
    // Two events for the same money are deduplicated by their facts, which the corrected rules read differently. So the
    // second may be stored too, but the money must still count once.
    const readDifferently = event.sameMoneyEvent?.loggedMistaken && !event.loggedMistaken && !writer.release.mistaken;
    if (event.id && !(readDifferently && event.id === event.sameMoneyEvent.id))
      history.fail(`money counts once: one event is in the log as ${event.id} and as ${id.S}`);
    event.id = id.S;
    event.loggedMistaken = writer.release.mistaken;
    if (event.sameMoneyEvent) event.sameMoneyEvent.id ??= id.S;
    if (event.sameIdEvents?.some((other) => other.id && other.id !== id.S)) history.did('other money under a known id');
    this.byId.set(id.S, event);
  }

  #changed(item, old) {
    const { history } = this.world;
    if (!isEvent(item)) return history.fail(`200 means kept: ${old.id.S} has left the log`);
    const replays = Number(item.generation?.N ?? 0) - Number(old.generation?.N ?? 0);
    if (replays < 0 || (isOpen(item) && !isOpen(old) && replays === 0))
      history.fail(`${item.id.S} goes back from ${old.status.S} to ${item.status.S} with no replay`);
    if (item.status.S === 'failed' && old.status.S !== 'failed') history.did('event failed');
    if (item.sweeps && !old.sweeps) history.did('event swept');
  }

  /** Describes an event that is still unprocessed, if there is one. None may be left once the faults have stopped. */
  leftOver() {
    const open = this.world.table('events').rows.all().filter(isEvent).find(isOpen);
    return open && `200 means kept: ${open.id.S} is still ${open.status.S}`;
  }
}
