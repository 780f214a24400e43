/** The page's end of the server: the view that it pushes, and requests to it. */
import { useEffect, useState } from "preact/hooks"
import type { Answer, Requests, View } from "../view.ts"

/** Tells this page from others on the same console. */
export const PAGE = crypto.randomUUID()

export interface Notice {
  text: string
  failed?: boolean
  /** The request that it answers. */
  about?: keyof Requests
}

const NOTICE_MS = 8000

type NoticeChange = (shown?: Notice) => Notice | undefined
const noticeListeners = new Set<(change: NoticeChange) => void>()
const changeNotice = (change: NoticeChange): void => noticeListeners.forEach(tell => tell(change))

export function notify(notice: Notice): void {
  changeNotice(() => notice)
}

/** The latest notice, and a function that dismisses it. A failure does not go with time. */
export function useNotice(): [Notice | undefined, () => void] {
  const [notice, setNotice] = useState<Notice>()
  useEffect(() => {
    noticeListeners.add(setNotice)
    return () => void noticeListeners.delete(setNotice)
  }, [])
  useEffect(() => {
    const timer = notice && !notice.failed ? setTimeout(() => setNotice(undefined), NOTICE_MS) : 0
    return () => clearTimeout(timer)
  }, [notice])
  return [notice, () => setNotice(undefined)]
}

/** The last view received, and whether the server is still there. */
export function useView(): [View | undefined, boolean] {
  const [view, setView] = useState<View>()
  const [reachable, setReachable] = useState(true)
  useEffect(() => {
    const events = new EventSource(`events?page=${PAGE}`)
    events.onopen = () => setReachable(true)
    events.onerror = () => setReachable(false)
    events.onmessage = ({ data }) => setView(before => ({ ...before, ...JSON.parse(data) }))
    return () => events.close()
  }, [])
  return [view, reachable]
}

/** Never throws: a failure is the answer's `error`. */
export async function send<Name extends keyof Requests>(
  name: Name,
  body: Requests[Name],
): Promise<Answer> {
  try {
    const response = await fetch(`${name}?page=${PAGE}`, {
      method: "POST",
      body: JSON.stringify(body),
    })
    const answer: Answer = await response.json()
    // What was said of the set may no longer be so, and the same request no longer fails.
    if (answer.error === undefined)
      changeNotice(shown => (shown?.failed && shown.about !== name ? shown : undefined))
    return answer
  } catch {
    return { error: "the console's server does not answer" }
  }
}

/** As `send`, but what the server has to say is shown as a notice. It returns nothing on a failure. */
export async function ask<Name extends keyof Requests>(
  name: Name,
  body: Requests[Name],
): Promise<Answer | undefined> {
  const answer = await send(name, body)
  const { error, said, backups } = answer
  if (error !== undefined) return void notify({ text: error, failed: true, about: name })
  if (said) notify({ text: backups?.length ? `${said} Backup: ${backups.join(", ")}` : said })
  return answer
}
