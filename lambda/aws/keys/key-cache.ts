import { activeKeys, type Keyring } from './keyring';

/** The shortest time between two reads of one secret, whatever requests arrive. A new key works within this time. */
export const READ_INTERVAL_MS = 5000;
/** How long cached keys are used without another read. A removed key stops working within this time. */
const FRESH_MS = 45_000;
/** How long cached keys are still used while Secrets Manager cannot be read. */
const OUTAGE_MS = 300_000;

/** Caches one secret's keys in one instance of a function. */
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

  /**
   * Returns the active keys, or an empty list if no key is set. Throws if the secret cannot be read and no recent keys
   * are cached.
   */
  async keys(): Promise<string[]> {
    const hasFreshKey = Boolean(this.keyring?.key) && this.clock() - this.readAt < FRESH_MS;
    return hasFreshKey ? this.cachedKeys() : this.latestKeys();
  }

  /**
   * Reads the secret again if `READ_INTERVAL_MS` allows it, and returns the keys. It is called after a signature has
   * failed, which may mean that the key has changed.
   */
  async latestKeys(): Promise<string[]> {
    if (this.clock() - this.triedAt >= READ_INTERVAL_MS) this.reading = this.refresh();
    await this.reading;
    return this.failure ? this.keysDuringOutage(this.failure) : this.cachedKeys();
  }

  /** Returns the cached keys when a read has failed or hangs. Throws `failure` if no recent keys are cached. */
  keysDuringOutage(failure: unknown): string[] {
    if (!this.keyring || this.clock() - this.readAt > OUTAGE_MS) throw failure;
    return this.cachedKeys();
  }

  /**
   * Reads the secret before any request has come. If the read fails or finds no key, nothing is recorded, so the first
   * request still makes a read of its own.
   */
  async readAhead(): Promise<void> {
    const startedAt = this.clock();
    const keyring = await this.read().catch(() => null);
    if (!keyring?.key || startedAt <= this.readAt) return;
    this.keyring = keyring;
    this.readAt = startedAt;
  }

  /** The keyring as of the last read. */
  get cachedKeyring(): Keyring | null {
    return this.keyring;
  }

  /**
   * Reads the secret at once, ignoring `READ_INTERVAL_MS`. An unauthenticated request must never be able to cause this.
   */
  async reread(): Promise<void> {
    this.reading = this.refresh();
    await this.reading;
  }

  private cachedKeys(): string[] {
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
