// One image proxy, in a process of its own. It prints its address.
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

const [side, origin] = process.argv.slice(2);

async function listenerOf(): Promise<RequestListener> {
  if (side === 'rasterflow') {
    const { createImageHandler, toNodeListener } = await import('rasterflow/server');
    return toNodeListener(createImageHandler({ origin }));
  }
  const { createIPX, createIPXNodeHandler, ipxHttpStorage } = await import('ipx');
  const storage = ipxHttpStorage({ domains: [origin] });
  // ipx writes progressive JPEGs by default, which cost more. Here both write the same kind.
  const sharpOptions = { jpegProgressive: false } as object;
  return createIPXNodeHandler(createIPX({ storage, httpStorage: storage, sharpOptions })) as RequestListener;
}

const server = createServer(await listenerOf());
await once(server.listen(0, '127.0.0.1'), 'listening');
console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
