/** Restoring a backup: choose the file, see what it changes, agree. */
import type { JSX } from "preact"
import { useRef, useState } from "preact/hooks"
import type { Answer, Requests } from "../view.ts"
import { ask, notify } from "./server.ts"
import { Differences, Question } from "./widgets.tsx"

/** The server's limit; checking here saves reading a huge file. */
const MAX_KIB = 256

interface Offer extends Pick<Answer, "differences" | "savedDifferences"> {
  upload: Requests["restore"]
}

async function inspect(file: File): Promise<Offer | undefined> {
  if (file.size > MAX_KIB * 1024)
    return void notify({
      text: `${file.name}: the file is larger than the limit of ${MAX_KIB} KiB`,
      failed: true,
      about: "inspect",
    })
  // As bytes, so that the server finds the encoding just as the command does.
  const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), byte =>
    String.fromCharCode(byte),
  )
  const upload = { name: file.name, bytes: btoa(bytes.join("")) }
  const answer = await ask("inspect", upload)
  return answer && { upload, ...answer }
}

function Changes({ offer, onClose }: { offer: Offer; onClose(): void }): JSX.Element {
  const { differences = [], savedDifferences = [] } = offer
  const agree = (): Promise<void> => ask("restore", offer.upload).then(onClose)
  return (
    <Question
      title={`Restore ${offer.upload.name}?`}
      no="Cancel"
      yes="Write to the controller"
      onNo={onClose}
      onYes={agree}
    >
      <p>It replaces all that the controller has stored, after an automatic backup.</p>
      {differences.length + savedDifferences.length === 0 && <p>No value changes.</p>}
      <Differences of={differences} />
      {savedDifferences.length > 0 && (
        <>
          <p>These values in flash are not the ones in force, and will be overwritten:</p>
          <Differences of={savedDifferences} />
        </>
      )}
    </Question>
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
      {offer && <Changes offer={offer} onClose={() => setOffer(undefined)} />}
    </>
  )
}
