/** Every setting of the set, on the pages of a service manual. */
import type { JSX } from "preact"
import { findChip } from "../../definitions/registers/catalogue.ts"
import { bareName } from "../../definitions/registers/names.ts"
import { plainWord, wordsFor } from "../../definitions/registers/synonyms.ts"
import type { SettingView, View } from "../view.ts"
import { Control } from "./control.tsx"
import { useKept } from "./kept.ts"
import { Choices, Differences, Heading } from "./widgets.tsx"

const PAGES: Record<string, SettingView["group"][]> = {
  Geometry: ["vertical", "horizontal", "blanking"],
  Picture: ["picture", "white balance", "colour"],
  Sound: ["sound"],
  Inputs: ["choices", "sources", "IF"],
  Parts: ["parts"],
  Chassis: ["sync", "chassis"],
}

/** Size before place before shape, as they are aligned. The rest follow, sliders first. */
const ORDER = [
  ...["v-amplitude", "v-slope", "v-shift", "v-start-scan", "s-correction"],
  ...["ew-width", "h-shift", "h-phase", "ew-parabola", "ew-trapezium"],
  ...["ew-corner", "ew-upper-corner", "ew-lower-corner", "h-parallelogram", "h-bow"],
  ...["volume", "mute"],
  ...["white-r", "white-g", "white-b", "black-r", "black-g"],
]

function rank({ name, max }: SettingView): number {
  const place = ORDER.indexOf(bareName(name))
  return place >= 0 ? place : ORDER.length + Number(max === 1)
}

/** Those with the word in their name, their label or the words that service menus have for them. */
function matching({ settings, status }: View, word: string): SettingView[] {
  const chip = findChip(status!.chip!)!
  const wordsOf = ({ name, label }: SettingView): string[] => [
    ...wordsFor(chip, name),
    plainWord(label),
  ]
  const exact = settings.filter(setting => wordsOf(setting).includes(word))
  if (exact.length > 0) return exact
  return settings.filter(setting => wordsOf(setting).some(known => known.includes(word)))
}

/** The marks show only the source, rate and format in force, so this opens when nothing is marked. */
function UnsavedChanges({ view }: { view: View }): JSX.Element | null {
  const { unsavedChanges: changes, settings, alignment } = view
  if (alignment)
    return (
      <p class="remark footnote">Leaving the alignment also takes back what you change here.</p>
    )
  if (changes.length === 0) return null
  return (
    <details class="footnote" open={settings.every(({ saved }) => saved === undefined)}>
      <summary>Not saved: {changes.length === 1 ? "1 value" : `${changes.length} values`}</summary>
      <Differences of={changes} />
    </details>
  )
}

export function Controls({ view }: { view: View }): JSX.Element {
  const [page, setPage] = useKept("page", "Geometry")
  const [search, setSearch] = useKept("search", "")
  const word = plainWord(search)
  const matches = word ? matching(view, word) : view.settings
  // The source stands above every page, since it decides whose values they show.
  const source = view.settings.find(({ name }) => name === "source")
  const found = matches.filter(setting => setting !== source)
  const within = (groups: string[], settings = view.settings): SettingView[] =>
    settings.filter(({ group }) => groups.includes(group)).sort((a, b) => rank(a) - rank(b))
  const captions = Object.entries(PAGES)
    .filter(([, groups]) => within(groups).length > 0)
    .map(([name, groups]) => [
      name,
      within(groups).some(({ saved }) => saved !== undefined) ? `${name} •` : name,
    ])
  const { signal, choices } = view.status!
  const geometry = `${signal.fieldRate} Hz · ${view.alignment ? "normal" : choices.format} format`
  const ownCount = view.settings.filter(({ own }) => own).length
  return (
    <>
      <Choices
        label="Page"
        options={Object.fromEntries(captions)}
        value={word ? "" : page}
        onChoose={chosen => (setPage(() => chosen), setSearch(() => ""))}
      />
      <input
        type="text"
        class="find"
        aria-label="Find a setting"
        placeholder="Find a setting, such as keystone or VSH"
        value={search}
        onInput={({ currentTarget: { value } }) => setSearch(() => value)}
      />
      {source && (
        <Control
          view={view}
          setting={{
            ...source,
            label: `Source; ${ownCount > 0 ? `${ownCount} of its own` : "common values"}`,
          }}
        />
      )}
      <div class="scroll">
        {matches.length === 0 && <p class="empty">This set has no such setting.</p>}
        {(word ? Object.values(PAGES).flat() : PAGES[page])
          .filter(group => within([group], found).length > 0)
          .map(group => (
            <div key={group} role="group" aria-label={group}>
              <Heading title={group}>{group === "vertical" && <span>{geometry}</span>}</Heading>
              {within([group], found).map(setting => (
                <Control key={setting.name} view={view} setting={setting} />
              ))}
            </div>
          ))}
      </div>
      <UnsavedChanges view={view} />
    </>
  )
}
