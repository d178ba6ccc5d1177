import "./frame/no-html.js";
import "leaflet/dist/leaflet.css";
import "uplot/dist/uPlot.min.css";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/controls.css";
import "./styles/panels.css";
import "./styles/microscopes.css";
import "./styles/pictures.css";
import "./styles/fleet.css";
import "./styles/log.css";
import "./styles/phone.css";
import { render } from "preact";
import { App } from "./frame/app.js";
import { finishSignOn } from "./frame/single-sign-on.js";

await finishSignOn();
render(<App />, document.body);
