import { render } from "preact"
import { App } from "./app.tsx"
import { FullPattern } from "./tube.tsx"

render(location.search === "?pattern" ? <FullPattern /> : <App />, document.body)
