import { createHash } from 'node:crypto';

// A test can give these answers in place of an AWS server's.

export const awsError = (status, type) => ({ status, body: { __type: type, message: 'injected' } });
export const THROTTLED = awsError(400, 'ThrottlingException');
export const BROKEN = awsError(500, 'InternalServerError');
export const HANG = new Promise(() => {});
/** The connection closes with no answer. */
export const CUT = { status: 0 };

const md5 = (text) => createHash('md5').update(text).digest('hex');

/** Answers as if the queue had accepted the message or the batch, but queues nothing. */
export function SWALLOWED({ input }) {
  if (!input.Entries) return { status: 200, body: { MD5OfMessageBody: md5(input.MessageBody) } };
  const Successful = input.Entries.map(({ Id, MessageBody }) => ({ Id, MD5OfMessageBody: md5(MessageBody) }));
  return { status: 200, body: { Successful } };
}
