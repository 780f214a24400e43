/** A button that sends one of the user's files to the server. */
import type { ComponentChildren, JSX } from "preact"
import { useRef } from "preact/hooks"
import type { Requests, Upload } from "../view.ts"
import { notify } from "./server.ts"

/** The server's limit; checking here saves reading a huge file. */
const MAX_KIB = 256

interface Props {
  children: ComponentChildren
  disabled: boolean
  /** The request that the file is for. */
  about: keyof Requests
  onFile(upload: Upload): Promise<void>
}

/** As bytes, so that the server finds the encoding just as the command does. */
async function uploadOf(file: File): Promise<Upload> {
  const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), byte =>
    String.fromCharCode(byte),
  )
  return { name: file.name, bytes: btoa(bytes.join("")) }
}

export function FileButton({ children, disabled, about, onFile }: Props): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  const chosen = async (): Promise<void> => {
    const file = input.current!.files?.[0]
    if (!file) return
    const text = `${file.name}: the file is larger than the limit of ${MAX_KIB} KiB`
    if (file.size > MAX_KIB * 1024) notify({ text, failed: true, about })
    else await onFile(await uploadOf(file))
    input.current!.value = ""
  }
  return (
    <>
      <button disabled={disabled} onClick={() => input.current?.click()}>
        {children}
      </button>
      <input ref={input} type="file" name={about} hidden onChange={chosen} />
    </>
  )
}
