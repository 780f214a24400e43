/** Taking a remote from a file of codes: choose the file, see what it gives, agree. */
import type { JSX } from "preact"
import { useState } from "preact/hooks"
import type { Answer, Upload } from "../view.ts"
import { ask } from "./server.ts"
import { FileButton } from "./upload.tsx"
import { Question } from "./widgets.tsx"

interface Offer {
  upload: Upload
  report: NonNullable<Answer["imported"]>
}

function Report({ report: { mapped, left, missing } }: Pick<Offer, "report">): JSX.Element {
  return (
    <>
      {missing.length > 0 && <p class="remark">No code for: {missing.join(", ")}</p>}
      <table class="figures">
        {mapped.map(({ key, code, name }) => (
          <tr key={code}>
            <th>{key}</th>
            <td>{code}</td>
            <td>{name}</td>
          </tr>
        ))}
      </table>
      {[...new Set(left.map(({ why }) => why))].map(why => (
        <p key={why} class="hint">
          Left, since {why}:{" "}
          {left
            .filter(button => button.why === why)
            .map(({ name, code }) => (code ? `${name} (${code})` : name))
            .join(", ")}
        </p>
      ))}
    </>
  )
}

export function ImportRemote({
  disabled,
  unsaved,
}: {
  disabled: boolean
  unsaved: boolean
}): JSX.Element {
  const [offer, setOffer] = useState<Offer>()
  const close = (): void => setOffer(undefined)
  const read = async (upload: Upload): Promise<void> => {
    const report = (await ask("read-remote", upload))?.imported
    setOffer(report && { upload, report })
  }
  return (
    <>
      <FileButton disabled={disabled} about="read-remote" onFile={read}>
        Import a file…
      </FileButton>
      {offer && (
        <Question
          title={`Import ${offer.upload.name}?`}
          no="Cancel"
          yes="Store"
          onNo={close}
          onYes={() => ask("import-remote", offer.upload).then(close)}
        >
          <p>
            It replaces the set's remote, after an automatic backup.
            {unsaved && " Storing also saves the changes that are not yet saved."}
          </p>
          <Report report={offer.report} />
        </Question>
      )}
    </>
  )
}
