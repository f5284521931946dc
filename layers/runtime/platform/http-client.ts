/**
 * POSTs to one AWS endpoint, for the calls that every frame and every delivery make. `node:http` builds two streams for
 * each request, which is most of such a call's CPU. undici would nearly double the time that a function takes to load.
 */
import net from 'node:net';
import tls from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { HttpSocket, type Reply } from './http-socket';
import { IDLE_MS } from './socket-pool';

export class HttpClient {
  /** The most recently used comes last. */
  private readonly idle: HttpSocket[] = [];
  private readonly waiting: (() => void)[] = [];
  private busy = 0;
  private tlsSession?: Buffer;

  constructor(
    private readonly url: URL,
    private readonly maxSockets: number,
  ) {}

  /** One attempt. The path and the headers, which include `host`, are written as they are. */
  async post(path: string, headers: Readonly<Record<string, string>>, body: string | Buffer): Promise<Reply> {
    let head = `POST ${path} HTTP/1.1\r\ncontent-length: ${Buffer.byteLength(body)}\r\n`;
    for (const name in headers) head += `${name}: ${headers[name]}\r\n`;

    if (this.busy < this.maxSockets) this.busy++;
    else await new Promise<void>((takeTurn) => this.waiting.push(takeTurn));
    try {
      const socket = this.takeIdle() ?? new HttpSocket(this.connect());
      const reply = await socket.send(`${head}\r\n`, body);
      this.idle.push(socket);
      return reply;
    } catch (error) {
      // A frozen function cannot notice that its sockets were closed, and would find out one failure at a time.
      for (const socket of this.idle.splice(0)) socket.close();
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.busy--;
    }
  }

  private takeIdle(): HttpSocket | undefined {
    for (let socket = this.idle.pop(); socket; socket = this.idle.pop()) {
      if (socket.isOpen && Date.now() - socket.idleSince < IDLE_MS) return socket;
      socket.close();
    }
    return undefined;
  }

  private connect(): net.Socket {
    const host = urlToHttpOptions(this.url).hostname ?? '';
    if (this.url.protocol === 'http:') return net.connect({ host, port: Number(this.url.port || 80) });
    const servername = net.isIP(host) ? undefined : host;
    return tls
      .connect({ host, port: Number(this.url.port || 443), servername, session: this.tlsSession })
      .on('session', (session: Buffer) => (this.tlsSession = session))
      .on('error', () => (this.tlsSession = undefined));
  }
}
