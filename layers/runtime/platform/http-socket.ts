/** One kept-alive HTTP/1.1 socket, which carries one request at a time. */
import type { Socket } from 'node:net';
import { HTTPParser } from 'http-parser-js';
import { SILENCE_MS, silenceError } from './socket-pool';

export interface Reply {
  readonly status: number;
  /** Names and values in turn. */
  readonly rawHeaders: readonly string[];
  readonly text: string;
}

interface Pending {
  resolve(reply: Reply): void;
  reject(error: Error): void;
}

export class HttpSocket {
  /** When its last reply ended. */
  idleSince = 0;
  private pending?: Pending;

  constructor(private readonly socket: Socket) {
    const parser = new HTTPParser(HTTPParser.RESPONSE);
    let head = { statusCode: 0, headers: [] as string[], shouldKeepAlive: false };
    let chunks: Buffer[] = [];
    parser[HTTPParser.kOnHeadersComplete] = (info) => {
      head = info;
      chunks = [];
    };
    parser[HTTPParser.kOnBody] = (chunk) => void chunks.push(chunk);
    parser[HTTPParser.kOnMessageComplete] = () => {
      if (head.statusCode < 200) return;
      this.finish({
        status: head.statusCode,
        rawHeaders: head.headers,
        text: Buffer.concat(chunks).toString(),
      });
      if (!head.shouldKeepAlive) this.close();
    };

    socket.setNoDelay().setKeepAlive(true).setTimeout(SILENCE_MS);
    socket.on('data', (bytes: Buffer) => {
      // What comes unasked would be taken for the next request's reply.
      if (!this.pending) return this.close();
      const parsed: unknown = parser.execute(bytes);
      if (typeof parsed !== 'number') socket.destroy(parsed as Error);
    });
    socket.on('end', () => {
      // A reply that gives no length ends here.
      parser.finish();
      this.close();
    });
    socket.on('timeout', () => this.pending && socket.destroy(silenceError()));
    socket.on('error', (error) => this.pending?.reject(error));
    socket.on('close', () =>
      this.pending?.reject(new Error('AWS closed the socket before it had answered.')),
    );
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  send(head: string, body: string | Buffer): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.pending = { resolve, reject };
      this.socket.ref().cork();
      this.socket.write(head);
      this.socket.write(body);
      this.socket.uncork();
    });
  }

  close(): void {
    this.socket.destroy();
  }

  private finish(reply: Reply): void {
    this.pending?.resolve(reply);
    this.pending = undefined;
    this.idleSince = Date.now();
    this.socket.unref();
  }
}
