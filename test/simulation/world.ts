import { dynamodb } from './aws/dynamodb';
import { enter } from './aws/globals';
import { LambdaFunction, lambda } from './aws/lambda';
import { poll } from './aws/poller';
import { Queue } from './aws/queue';
import { secrets } from './aws/secrets';
import { sqs } from './aws/sqs';
import { Table } from './aws/table';
import { Chance } from './chance';
import { Clock, MINUTE } from './clock';
import { History } from './history';

const NEEDS = {
  verify: ['dynamodb', 'sqs', 'secrets'],
  consume: ['dynamodb', 'sqs'],
  sweep: ['dynamodb', 'sqs'],
  notify: ['dynamodb', 'secrets', 'store'],
  catchup: ['dynamodb', 'sqs', 'secrets', 'lists'],
};

/** A deployment takes longer than a function's timeout and a late request together. */
const DEPLOYMENT = 3 * MINUTE;

const roleOf = (id) => /verify|consume|sweep|notify|catchup/.exec(id.toLowerCase())[0];

/** One run's AWS, with the stack deployed in it. */
export class World {
  clock = new Clock();
  instances = 0;
  /** Whether instances of the previous deployment may still be running. */
  deploying = false;
  tables = new Map();
  queues = new Map();
  secrets = new Map();
  /** The functions, by role. */
  functions = {};
  /** The time until which every call fails, by role and then by service or table. */
  outages = new Map();

  constructor(programs, stack, { seed, onLine }) {
    Object.assign(this, { programs, stack, seed, chance: new Chance(seed), history: new History(this.clock, onLine) });
    enter(this);
    for (const { id, properties } of stack.tables) this.tables.set(id, new Table(this, properties));
    for (const { id, properties } of stack.queues) this.queues.set(id, new Queue(this, properties, this.queues));
    const functionsById = new Map(
      stack.functions.map((each) => [each.id, new LambdaFunction(this, roleOf(each.id), each)]),
    );
    for (const each of functionsById.values()) this.functions[each.role] = each;
    for (const { properties } of stack.mappings)
      poll(this, this.queues.get(properties.EventSourceArn), functionsById.get(properties.FunctionName), properties);
    this.services = {
      dynamodb: dynamodb(this, this.tables),
      sqs: sqs(this, this.queues),
      secrets: secrets(this.secrets),
      lambda: lambda(functionsById),
    };
  }

  /** Changes what the functions and the commands are given. The tables and the queues stay. */
  async deploy(stack) {
    this.history.note('a deployment begins');
    Object.assign(this, { stack, deploying: true });
    for (const each of stack.functions) this.functions[roleOf(each.id)].update(each);
    await this.clock.sleep(DEPLOYMENT);
    this.deploying = false;
    this.history.did('deploy');
  }

  /** Returns the table `events`, `orders` or `held`. */
  table(name) {
    return this.tables.get(this.stack.output(`${name} table`));
  }

  /** Returns the queue `event` or `notify`. */
  queue(name) {
    return this.queues.get(this.stack.output(`${name} queue`));
  }

  /** May start faults that last for a while: lagging indexes, or an outage for one function. */
  injectLastingFaults() {
    const { chance } = this;
    for (const table of this.tables.values()) table.maybeLagIndexes();
    if (!chance.strikes('outage')) return;
    const role = chance.pick(Object.keys(NEEDS));
    const long = role !== 'verify' && chance.oneIn(25);
    this.cutOff(role, chance.pick(NEEDS[role]), chance.below((long ? 60 : 2) * MINUTE));
  }

  cutOff(role, target, ms) {
    this.outages.set(role, (this.outages.get(role) ?? new Map()).set(target, this.clock.now + ms));
    this.history.note(`${role} is cut off from ${target} for ${ms} ms`);
  }
}
