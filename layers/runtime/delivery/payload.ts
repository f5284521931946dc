import { Refusal } from '../errors';
import { LIMITS } from '../limits';
import type { HubMessage, ProtocolName } from '../protocol/messages';
import { PROTOCOLS } from '../protocol/protocols';
import type { Address } from '../store/audiences';
import { BUNDLE_BYTES } from '../wire/bundles';

/** One message, encoded at most once for each protocol. */
export type Payload = (protocol: ProtocolName) => Buffer;
export type Records<T> = Readonly<Record<ProtocolName, T>>;

export function toPayload(message: HubMessage, encoded: Partial<Records<Buffer>> = {}): Payload {
  const records = { ...encoded };
  return (protocol) => (records[protocol] ??= PROTOCOLS[protocol].write(message));
}

/** Checks a message whose recipients are known. Only HTTP transports and the envelope carry the larger ones. */
export function checkSizeFor(addresses: readonly Address[], payload: Payload): void {
  if (addresses.length === 0) checkSize(payload('json'), false);
  for (const { protocol, transport, envelope } of addresses)
    checkSize(payload(protocol), envelope ?? transport !== 'WebSockets');
}

/** Checks and encodes a message that is kept for recipients yet unknown. */
export function recordsForAnyone(payload: Payload): Records<Buffer> {
  return { json: checkSize(payload('json'), false), messagepack: checkSize(payload('messagepack'), true) };
}

/** Whether these messages are so small that no recipient can refuse them, and each gets them in one post. */
export function fitOnePostToAnyone(payloads: readonly Payload[]): boolean {
  try {
    return payloads.map(recordsForAnyone).reduce((sum, { json }) => sum + json.length, 0) <= BUNDLE_BYTES;
  } catch {
    return false;
  }
}

function checkSize(record: Buffer, mayBeLarge: boolean): Buffer {
  const limit = mayBeLarge ? LIMITS.messageBytes : LIMITS.socketMessageBytes;
  if (record.length <= limit) return record;
  const carrier = mayBeLarge ? 'on any transport' : 'wherever a WebSocket may carry it';
  throw new Refusal(
    413,
    'MessageTooLarge',
    `The encoded message is ${record.length} bytes, and the limit is ${limit} bytes ${carrier}. ` +
      'Send a link to the data instead.',
  );
}
