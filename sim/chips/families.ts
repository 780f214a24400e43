/** Which model and which referee go with each chip. */
import type { Chip } from "./chip.ts"
import type { Briefing, Referee } from "./referee.ts"
import type { ChipName, Wiring } from "./sheet.ts"
import type { Surroundings } from "./surroundings.ts"
import { Tda83xxReferee } from "./tda83xx-referee.ts"
import { Tda8366, Tda8376 } from "./tda83xx.ts"
import { Tda915xReferee } from "./tda915x-referee.ts"
import { Tda915x } from "./tda915x.ts"
import { Tda933xReferee } from "./tda933x-referee.ts"
import { Tda933x } from "./tda933x.ts"

export function createChip(name: ChipName, wiring: Wiring, around: Surroundings): Chip {
  switch (name) {
    case "tda9330":
    case "tda9331":
    case "tda9332":
      return new Tda933x(name, wiring, around)
    case "tda8366":
      return new Tda8366(wiring, around)
    case "tda8376":
    case "tda8376a":
      return new Tda8376(name, wiring, around)
    case "tda9150b":
    case "tda9151":
      return new Tda915x(name, wiring, around)
  }
}

export function createReferee(name: ChipName, briefing: Briefing): Referee {
  switch (name) {
    case "tda9330":
    case "tda9331":
    case "tda9332":
      return new Tda933xReferee(name, briefing)
    case "tda8366":
    case "tda8376":
    case "tda8376a":
      return new Tda83xxReferee(name, briefing)
    case "tda9150b":
    case "tda9151":
      return new Tda915xReferee(name, briefing)
  }
}
