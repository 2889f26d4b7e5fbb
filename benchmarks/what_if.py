"""One update of the what-if page: compiling the changed radar case, and all that the page shows."""

import json

import lcc_engine
from benchmarks.timing import CASES, medians, report
from lcc_engine.web.app import Question, update
from lcc_engine.web.study import Study

study = Study(lambda: lcc_engine.load(CASES / "radar.toml"))
question = Question(
    changes={
        "study.discount_rate": "15.5",
        "alternatives.B.items.b.mtbf": "900",
        "fleet.size": "1.1",
    }
)
(seconds,) = medians(lambda: json.dumps(update(study, question)), rounds=40)
report("an update of the radar, ms", 1000 * seconds, 50)
