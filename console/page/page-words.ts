/** Advice is written for the command. Where the page has a button for the same thing, it names that. */

// prettier-ignore
const BUTTONS: [command: RegExp, onThePage: string][] = [
  [/(run |(?<=then ))`sandcastle faults --clear`/gi, "press Clear in the fault log"],
  [/`sandcastle faults`/g, "the fault log"],
  [/run `sandcastle standby`, and then this again/gi, "press Standby, and check again"],
  [/run `sandcastle standby`/gi, "press Standby"],
  [/run `sandcastle backup FILE`/gi, "press Back up"],
  [/run `sandcastle on`/gi, "press Switch on"],
  [/`sandcastle provision( FILE)?`,? or `restore`( a backup)?/g, "Restore, from a chassis file or a backup"],
  [/`sandcastle provision FILE`/g, "Restore, given the chassis file,"],
  [/`sandcastle diff FILE`/g, "Restore shows the differences before it writes"],
  [/`sandcastle backup` and then `restore`/g, "Back up and then Restore"],
  [/with `set NAME common --here`/g, "by pressing “own” beside it"],
  [/`sandcastle settings`/g, "the Controls tab"],
  [/`save`/g, "Save"],
  [/,? or give `--yes`/g, ""],
  [/run this again/gi, "check again"],
]

const capital = (text: string): string => text.replace(/^./, first => first.toUpperCase())

export function inPageWords(text: string): string {
  return BUTTONS.reduce(
    (result, [command, onThePage]) =>
      result.replace(command, (found: string, ...rest: unknown[]) => {
        const before = result.slice(0, rest.at(-2) as number)
        const beginsSentence = /^[A-Z`]/.test(found) && /(^|\. )$/.test(before)
        return beginsSentence ? capital(onThePage) : onThePage
      }),
    text,
  )
}
