import { ebp } from './ebp';
import { eximbay } from './eximbay';
import { eximpe } from './eximpe';
import type { Provider } from './kit/provider';

/** The default sources. */
export const FIRST_PROVIDERS = { ebp, eximpe, eximbay } satisfies Record<string, Provider>;
