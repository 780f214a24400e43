/** Restoring a backup: choose the file, see what it changes, agree. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import type { Answer, Upload } from "../view.ts"
import { ask } from "./server.ts"
import { FileButton } from "./upload.tsx"
import { Differences, Question } from "./widgets.tsx"

interface Offer extends Pick<Answer, "differences" | "savedDifferences"> {
  upload: Upload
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
  const [offer, setOffer] = useState<Offer>()
  const inspect = async (upload: Upload): Promise<void> => {
    const answer = await ask("inspect", upload)
    setOffer(answer && { upload, ...answer })
  }
  return (
    <>
      <FileButton disabled={disabled} about="inspect" onFile={inspect}>
        Restore…
      </FileButton>
      {offer && <Changes offer={offer} onClose={() => setOffer(undefined)} />}
    </>
  )
}
