// A source with `"live": false` ships nothing. That is right for a test account, and a costly slip for a live one.

import { take } from '../../../lambda/aws/client/index-reads';
import { LIVE_AT_TEST_SOURCE } from '../../../lambda/providers/kit/mode';
import { newestEvents } from '../events/event-queries';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Checks, COUNT_LIMIT, countText, type Diagnosis, ok, problem, warning } from './diagnosis';

export function testSourceChecks(deployment: Deployment, { name, provider, settings }: DeployedSource): Checks {
  if (settings.live !== false) return {};
  if (provider.envelope.live) return { mode: () => checkForLiveEvents(deployment, name) };
  // The other providers' bodies do not give their mode, so only a person can know whether the setting is right.
  return {
    mode: async () =>
      warning(
        'it has "live": false, so all its payments are test money, and check counts none of them',
        `If ${name} is a test account, do nothing. If it has had only real payments, remove the setting, deploy, and run ` +
          `\`payhook replay --source ${name}\`. If it has had both, see "Test money" in docs/providers.md.`,
      ),
  };
}

async function checkForLiveEvents({ log }: Deployment, source: string): Promise<Diagnosis> {
  const range = { statuses: ['quarantined'], undismissed: true, expected: COUNT_LIMIT } as const;
  const quarantined = await take(newestEvents(log, range), COUNT_LIMIT);
  const live = quarantined.filter((event) => event.source === source && event.reason?.includes(LIVE_AT_TEST_SOURCE));
  if (live.length === 0) return ok('it is for test money, and no live event is waiting');
  return problem(
    `it has "live": false, and has quarantined ${countText(live.length)} of its events for being live`,
    `That is real money, and it counts for no order. Set "live": true, deploy, and run \`payhook replay --source ${source} --status quarantined\`.`,
  );
}
