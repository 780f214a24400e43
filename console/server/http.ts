/** The loopback server. It answers only its own page, at a path that is new for each run. */
import { randomBytes, timingSafeEqual } from "node:crypto"
import { once } from "node:events"
import { existsSync, readdirSync, readFileSync } from "node:fs"
import { createServer, type IncomingMessage, type ServerResponse } from "node:http"
import type { AddressInfo } from "node:net"
import { extname, join } from "node:path"
import { BadInputError, FailedError } from "../../host/errors.ts"
import type { Answer, View } from "../view.ts"

/** What the server serves. `page` tells one open page from another. */
export interface Service {
  view(): View
  request(name: string, body: string, page: string): Promise<Answer>
  pageClosed(page: string): void
}

export interface Server {
  url: string
  close(): Promise<void>
}

const LOOPBACK = "127.0.0.1"
/** Room for the largest chassis file in base 64. */
const MAX_BODY_BYTES = 384 * 1024
const PUSH_MS = 50

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
}

const HEADERS = new Map([
  ["Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'"],
  ["Referrer-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
  ["Cache-Control", "no-store"],
])

function answer(response: ServerResponse, status: number, body: Answer): void {
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body))
}

/** Read once, so that no path from a request ever reaches the file system. */
function readPage(folder: string): Map<string, Buffer> {
  if (!existsSync(join(folder, "index.html")))
    throw new FailedError(`the console's page is missing from ${folder}; run \`npm run build\``)
  const names = readdirSync(folder).filter(name => extname(name) in CONTENT_TYPES)
  return new Map(names.map(name => [name, readFileSync(join(folder, name))]))
}

/** Another site can name a loopback port, or point its own name there; it cannot forge these. */
function isOwnPage({ headers, method, socket }: IncomingMessage): boolean {
  const hosts = [LOOPBACK, "localhost"].map(name => `${name}:${socket.localPort}`)
  if (!hosts.includes(headers.host ?? "")) return false
  return headers.origin === undefined
    ? method === "GET"
    : headers.origin === `http://${headers.host}`
}

function sameSecret(given: string, secret: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(secret)]
  return a.length === b.length && timingSafeEqual(a, b)
}

async function readBody(request: IncomingMessage): Promise<string> {
  if (!(Number(request.headers["content-length"]) <= MAX_BODY_BYTES))
    throw new BadInputError(
      `a request must state its length, of at most ${MAX_BODY_BYTES / 1024} KiB`,
    )
  return Buffer.concat(await request.toArray()).toString()
}

/** Sends the parts of the view that have changed, as server-sent events. */
function stream(service: Service, response: ServerResponse, page: string): void {
  const sent = new Map<string, string>()
  const push = (): void => {
    if (response.writableNeedDrain) return
    const parts = Object.entries(service.view()).flatMap(([key, value]) => {
      const json = JSON.stringify(value)
      if (sent.get(key) === json) return []
      sent.set(key, json)
      return `"${key}":${json}`
    })
    if (parts.length > 0) response.write(`data: {${parts.join(",")}}\n\n`)
  }
  response.writeHead(200, { "Content-Type": "text/event-stream" }).write("retry: 500\n\n")
  push()
  const timer = setInterval(push, PUSH_MS)
  response.on("close", () => {
    clearInterval(timer)
    service.pageClosed(page)
  })
}

/** Serves the built page in `folder`. Port 0 takes any free one. */
export async function serve(service: Service, folder: string, port = 0): Promise<Server> {
  const files = readPage(folder)
  const token = randomBytes(18).toString("base64url")

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeaders(HEADERS)
    const [, given = "", name, page = ""] =
      /^\/([^/?]*)(?:\/([^?]*))?(?:\?page=([\w-]{1,64})$)?/.exec(request.url ?? "") ?? []
    if (!isOwnPage(request) || !sameSecret(given, token))
      return answer(response, 403, { error: "open the address that `sandcastle console` printed" })
    if (name === undefined) return void response.writeHead(308, { Location: `/${token}/` }).end()
    if (request.method === "POST")
      return answer(response, 200, await service.request(name, await readBody(request), page))
    if (name === "events") return stream(service, response, page)
    const file = name || "index.html"
    if (!files.has(file)) return answer(response, 404, { error: "there is no such file" })
    response.writeHead(200, { "Content-Type": CONTENT_TYPES[extname(file)] }).end(files.get(file))
  }

  const server = createServer((request, response) => {
    route(request, response).catch((error: Error) => {
      const status = error instanceof BadInputError ? 400 : error instanceof FailedError ? 409 : 500
      if (status === 500 && !request.readableAborted) console.error(error)
      if (response.headersSent) response.destroy()
      else answer(response, status, { error: error.message })
    })
  })
  await once(server.listen(port, LOOPBACK), "listening").catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "it is in use" : error.message
    throw new FailedError(
      `cannot listen on port ${port}: ${cause}; leave out --listen for a free one`,
    )
  })
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${token}/`,
    async close() {
      const closed = once(server.close(), "close")
      server.closeAllConnections()
      await closed
    },
  }
}
