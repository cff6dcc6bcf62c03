// The field that asks when a grant ends, in the viewer's time zone.

import { fill, h } from "./dom.js";
import { field, select } from "./fields.js";
import { t } from "./messages.js";
import { endText, lastMoment } from "./words.js";

/** Adds an end to a grant's fields, as the API spells it. */
export function withEnd(fields, until) {
  return until ? [...fields, `until=${until}`] : fields;
}

const spans = new Map([["1w", { days: 7 }], ["2w", { days: 14 }], ["1m", { months: 1 }], ["3m", { months: 3 }]]);

/** The last minute of a day some time after another. It counts by the calendar, so a change of the clocks makes no difference. */
function endOfDayAfter(start, { days = 0, months = 0 }) {
  const [year, month] = [start.getFullYear(), start.getMonth() + months];
  const day = Math.min(start.getDate(), new Date(year, month + 1, 0).getDate());
  return new Date(year, month, day + days, 23, 59);
}

function wallClock(time) {
  return new Date(time.getTime() - time.getTimezoneOffset() * 60000).toISOString().slice(0, 16);
}

/**
 * keep is the text of a first choice that leaves ends as they are, and from is an end to extend.
 * value() gives an RFC 3339 time, null for no end, or undefined to keep.
 */
export function endField({ keep, from, endless = true, chosen } = {}) {
  const extending = Boolean(from) && new Date(from) > new Date();
  const start = extending ? lastMoment(from) : new Date();
  const spanText = ({ days, months }) => (days ? t("ending.weeks", { count: days / 7, extending }) : t("ending.months", { count: months, extending }));
  const time = h("input", {
    type: "datetime-local", max: "8999-12-31T23:59",
    oninput() {
      choice.value = "other";
      spell();
    },
  });
  // The input follows the browser's own settings, in which 01/07 may be either of two days.
  const spelled = h("span");
  const timeField = field(t("ending.time"), time, { hint: spelled });
  const choice = select([
    keep && ["keep", keep], endless && ["never", t("ending.never")],
    ...[...spans].map(([name, span]) => [name, spanText(span)]), ["other", t("ending.other")],
  ].filter(Boolean), { onchange: show });

  function show() {
    time.required = !["keep", "never"].includes(choice.value);
    timeField.hidden = time.disabled = !time.required;
    time.min = wallClock(new Date());
    if (spans.has(choice.value)) time.value = wallClock(endOfDayAfter(start, spans.get(choice.value)));
    else time.value ||= wallClock(extending ? new Date(from) : endOfDayAfter(start, {}));
    spell();
  }

  // The input has no seconds, and an hour comes twice when the clocks go back. Left alone, it must not move the end.
  function entered() {
    return from && time.value === wallClock(new Date(from)) ? from : new Date(time.value).toISOString();
  }

  function spell() {
    const zone = h("bdi", {}, Intl.DateTimeFormat().resolvedOptions().timeZone);
    fill(spelled, time.value && time.validity.valid && t("ending.zone", { time: endText(entered()), zone }));
  }

  if (chosen) choice.value = chosen;
  show();
  return {
    element: h("div", { class: "end-fields" }, field(t("ending.label"), choice), timeField),
    value: () => (time.required ? entered() : { never: null }[choice.value]),
  };
}
