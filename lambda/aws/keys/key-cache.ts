import { activeKeys, type Keyring } from './keyring';

/** The least time between two reads of one secret, whatever arrives. It is also how soon a new key works. */
export const READ_INTERVAL_MS = 5000;
/** How soon a removed key stops working. */
const FRESH_MS = 45_000;
/** How long the keys in hand serve while Secrets Manager cannot be read. */
const OUTAGE_MS = 300_000;

/** One secret's keys, for one instance of a function. */
export class KeyCache {
  private keyring: Keyring | null = null;
  private readAt = Number.NEGATIVE_INFINITY;
  private triedAt = Number.NEGATIVE_INFINITY;
  private reading: Promise<void> | undefined;
  private failure: unknown;

  constructor(
    private readonly read: () => Promise<Keyring | null>,
    private readonly clock: () => number = () => Date.now(),
  ) {}

  /** No keys means that none is set. Throws where the secret cannot be read and nothing recent is in hand. */
  async keys(): Promise<string[]> {
    return this.keyring?.key && this.clock() - this.readAt < FRESH_MS ? this.inHand() : this.latestKeys();
  }

  /** For after a signature has failed, which may mean that the key has changed. */
  async latestKeys(): Promise<string[]> {
    if (this.clock() - this.triedAt >= READ_INTERVAL_MS) this.reading = this.refresh();
    await this.reading;
    return this.failure ? this.keysDespite(this.failure) : this.inHand();
  }

  /** For when a read has failed or hangs. Throws `failure` unless something recent is in hand. */
  keysDespite(failure: unknown): string[] {
    if (!this.keyring || this.clock() - this.readAt > OUTAGE_MS) throw failure;
    return this.inHand();
  }

  /** For before any request. What it fails to find counts for nothing, so the first request still looks for itself. */
  async readAhead(): Promise<void> {
    const startedAt = this.clock();
    const keyring = await this.read().catch(() => null);
    if (!keyring?.key || startedAt <= this.readAt) return;
    this.keyring = keyring;
    this.readAt = startedAt;
  }

  /** As of the last read. */
  get keyringInHand(): Keyring | null {
    return this.keyring;
  }

  /** Reads the secret however lately it was read. No stranger's request may lead here. */
  async reread(): Promise<void> {
    this.reading = this.refresh();
    await this.reading;
  }

  private inHand(): string[] {
    return activeKeys(this.keyring, this.clock());
  }

  private async refresh(): Promise<void> {
    const startedAt = this.clock();
    this.triedAt = startedAt;
    try {
      const keyring = await this.read();
      // A read that was frozen with its instance can end after a later one.
      if (startedAt < this.readAt) return;
      this.keyring = keyring;
      this.readAt = startedAt;
      this.failure = undefined;
    } catch (error) {
      this.failure = error;
    }
  }
}
