import { effect } from "@preact/signals-core";
import type { FieldCheck } from "#api/field-types";
import { mapping } from "../model/state.ts";
import { byId, type Child, figures, fill, h, onClick, onFiles } from "../ui/dom.ts";
import { named } from "../ui/dropped-files.ts";
import { centimetres, count, metres, percent, sentence } from "../ui/format.ts";
import { decide } from "./deciding.ts";

const REFUSAL = "The field list is not used";

function resultOf(check: FieldCheck): Child[] {
  const { refusal, detectionRate, fieldTrees, onlyOurs, dbhBias, dbhRmse, heightBias, heightRmse } = check;
  if (refusal) return [h("p", { className: "hint" }, sentence(refusal))];
  return [
    figures([
      ["Field trees that we list", `${percent(detectionRate)} of ${count(fieldTrees)}`],
      ["Trees that only we list", count(onlyOurs.length)],
      dbhBias !== undefined && ["DBH bias", centimetres(dbhBias)],
      dbhRmse !== undefined && ["DBH RMSE", centimetres(dbhRmse)],
      heightBias !== undefined && ["Height bias", metres(heightBias, 1)],
      heightRmse !== undefined && ["Height RMSE", metres(heightRmse, 1)],
    ]),
    h("p", { className: "hint" }, "A bias is ours less the field's. The stand report has the scatter plots."),
  ];
}

export function bindFieldCheck(): void {
  onClick("field-choose", () => byId("field-files").click());
  onFiles("field-files", ([file]) => decide(REFUSAL, (service) => service.setFieldList(named(file))));
  onClick("field-forget", () => decide(REFUSAL, (service) => service.setFieldList()));
  effect(() => {
    const check = mapping.value?.decided.value?.fieldCheck;
    byId("field-forget").hidden = !check;
    fill(byId("field-result"), ...(check ? resultOf(check) : []));
  });
}
