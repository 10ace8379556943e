import { createHash } from 'node:crypto';

// What a test can answer in a server's place.

export const awsError = (status, type) => ({ status, body: { __type: type, message: 'injected' } });
export const THROTTLED = awsError(400, 'ThrottlingException');
export const BROKEN = awsError(500, 'InternalServerError');
export const HANG = new Promise(() => {});
/** The connection closes with no answer. */
export const CUT = { status: 0 };

const md5 = (text) => createHash('md5').update(text).digest('hex');

/** As if the queue had taken the message, or the batch. */
export function SWALLOWED({ input }) {
  if (!input.Entries) return { status: 200, body: { MD5OfMessageBody: md5(input.MessageBody) } };
  const Successful = input.Entries.map(({ Id, MessageBody }) => ({ Id, MD5OfMessageBody: md5(MessageBody) }));
  return { status: 200, body: { Successful } };
}
