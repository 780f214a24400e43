/** Restoring a backup: choose the file, see what it changes, agree. */
import type { JSX } from "preact"
import { useEffect, useRef, useState } from "preact/hooks"
import type { Answer, Requests } from "../view.ts"
import { ask, notify } from "./server.ts"
import { Action } from "./widgets.tsx"

/** The server's limit; checking here saves reading a huge file. */
const MAX_KIB = 256

interface Offer {
  upload: Requests["restore"]
  differences: NonNullable<Answer["differences"]>
}

async function inspect(file: File): Promise<Offer | undefined> {
  if (file.size > MAX_KIB * 1024)
    return void notify({
      text: `${file.name}: the file is larger than the limit of ${MAX_KIB} KiB`,
      failed: true,
    })
  // As bytes, so that the server finds the encoding just as the command does.
  const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), byte =>
    String.fromCharCode(byte),
  )
  const upload = { name: file.name, bytes: btoa(bytes.join("")) }
  const answer = await ask("inspect", upload)
  return answer?.differences && { upload, differences: answer.differences }
}

function Question({ offer, onClose }: { offer: Offer; onClose(): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null)
  useEffect(() => dialog.current?.showModal(), [])
  const agree = async (): Promise<void> => {
    const answer = await ask("restore", offer.upload)
    const backups = answer?.backups?.length ? ` Backup: ${answer.backups.join(", ")}` : ""
    if (answer) notify({ text: `Restored and read back.${backups}` })
    onClose()
  }
  return (
    <dialog ref={dialog} onClose={onClose} aria-label="Restore">
      <h3>Restore {offer.upload.name}?</h3>
      <p>It replaces all that the controller has stored, after an automatic backup.</p>
      {offer.differences.length === 0 && <p>No value changes.</p>}
      <table class="figures">
        {offer.differences.map(({ name, from, to }) => (
          <tr key={name}>
            <th>{name}</th>
            <td>
              {String(from ?? "–")} → {String(to ?? "–")}
            </td>
          </tr>
        ))}
      </table>
      <div class="buttons">
        <button onClick={onClose}>Cancel</button>
        <Action class="primary" run={agree}>
          Write to the controller
        </Action>
      </div>
    </dialog>
  )
}

export function Restore({ disabled }: { disabled: boolean }): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  const [offer, setOffer] = useState<Offer>()
  const chosen = async (): Promise<void> => {
    const file = input.current!.files?.[0]
    if (file) setOffer(await inspect(file))
    input.current!.value = ""
  }
  return (
    <>
      <button disabled={disabled} onClick={() => input.current?.click()}>
        Restore…
      </button>
      <input ref={input} type="file" hidden onChange={chosen} />
      {offer && <Question offer={offer} onClose={() => setOffer(undefined)} />}
    </>
  )
}
