// A payment is made with real money or with test money. Only Stripe's and Adyen's bodies say which.

const MODE_FIELDS = {
  stripe: (isLive) => ({ livemode: isLive }),
  adyen: (isLive) => ({ live: String(isLive) }),
};

/**
 * Puts a story's events in their source's usual mode, or with `isUnusual` in the other mode where a body can say so. An
 * event that the source's `live` rules out has no effects, and its `wrongMode` is the status that it must end in.
 */
export function inMode(events, { provider, live }, isUnusual) {
  const fieldsFor = MODE_FIELDS[provider];
  const isUsuallyLive = live ?? true;
  const isLive = fieldsFor && isUnusual ? !isUsuallyLive : isUsuallyLive;
  return events.map((event) => {
    const body = { ...event.body, ...fieldsFor?.(isLive) };
    if (live === !isLive) return { ...event, body, effects: [], wrongMode: isLive ? 'quarantined' : 'logged' };
    return { ...event, body, effects: event.effects.map((effect) => ({ ...effect, test: !isLive })) };
  });
}
