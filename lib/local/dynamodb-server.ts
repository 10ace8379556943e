import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import dynalite from 'dynalite';
import stores from 'dynalite/db';
import { type Listening, listen, refuseBrowsers } from '../loopback';
import type { DataFolder } from './data-folder';
import { dropExpired, prepareTable, type TableDefinition, type TableFiles } from './table-files';
import type { Template } from './template';

const DRAIN_MS = 10_000;

interface TableProperties extends TableDefinition {
  readonly TimeToLiveSpecification?: { readonly AttributeName: string };
}

/** Prepares the tables and starts dynalite. It closes `files`, because dynalite opens them again itself. */
export async function startDynamoDb(template: Template, folder: DataFolder, files: TableFiles): Promise<Listening> {
  const { clean } = folder.state();
  folder.setState({ clean: false });
  for (const { id, properties } of template.resources<TableProperties>('AWS::DynamoDB::Table')) {
    const { KeySchema, AttributeDefinitions, GlobalSecondaryIndexes } = properties;
    const ttlAttribute = properties.TimeToLiveSpecification?.AttributeName;
    const droppedItems = ttlAttribute ? await dropExpired(files, id, ttlAttribute) : false;
    const indexesAreIntact = clean && !droppedItems;
    await prepareTable(
      files,
      { TableName: id, KeySchema, AttributeDefinitions, GlobalSecondaryIndexes },
      indexesAreIntact,
    );
  }
  await files.close();

  const server = refuseBrowsers(createDynaliteServer(folder.tables));
  // This tracks responses and not connections, because dynalite goes on with a write after its caller has gone.
  const underWay = new Set<ServerResponse>();
  function forgetFinished(): void {
    for (const response of underWay) {
      const wasAbandonedMidRequest = response.req.destroyed && !response.req.readableEnded;
      if (response.writableEnded || wasAbandonedMidRequest) underWay.delete(response);
    }
  }
  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    // dynalite throws, and so ends the process, when a caller goes away in the middle of a request.
    request.removeAllListeners('error');
    forgetFinished();
    underWay.add(response);
  });

  const listening = await listen(server);
  return {
    url: listening.url,
    /**
     * Waits for the requests that are under way. Closing during a write would leave the indexes inconsistent, and
     * closing during a read makes dynalite throw.
     */
    async close() {
      server.removeAllListeners('request');
      const deadline = Date.now() + DRAIN_MS;
      forgetFinished();
      while (underWay.size > 0 && Date.now() < deadline) {
        await sleep(10);
        forgetFinished();
      }
      const drained = underWay.size === 0;
      await listening.close();
      folder.setState({ clean: drained });
    },
  };
}

/**
 * Creates dynalite's server with a leak patched. dynalite ends a query with `iterator.return()`, which Level's
 * iterators lack, so it never closes one. Each open iterator keeps memory and outdated files until the process ends.
 * dynalite's store can be reached only while it is being created, so `stores.create` is wrapped for that moment.
 */
function createDynaliteServer(path: string): Server {
  const { create } = stores;
  stores.create = (options) => {
    const store = create(options);
    const values = store.db.values.bind(store.db);
    store.db.values = (range) => {
      const iterator = values(range);
      return Object.assign(iterator, { return: () => iterator.close() });
    };
    return store;
  };
  try {
    return dynalite({ path, createTableMs: 0 });
  } finally {
    stores.create = create;
  }
}
