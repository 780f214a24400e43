/** Run as a process of its own, so that it reads `definitions/registers/` afresh. */
import { generateTables } from "../build-firmware.ts"

generateTables()
