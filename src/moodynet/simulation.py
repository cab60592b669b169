"""`moodynet.simulate`."""

from dataclasses import replace
from typing import Unpack

from moodynet import engine
from moodynet.model import Study
from moodynet.model.arguments import Settings, StudyArguments, lists_keywords, make_study
from moodynet.model.idle import warn_of_idle
from moodynet.result import Result


@lists_keywords
def simulate(
    study: Study | Settings | None = None,
    *,
    workers: int | None = None,
    decisions: int = 0,
    **settings: Unpack[StudyArguments],
) -> Result:
    """Simulate a study, and return its `Result`. The keywords are the config's keys; the defaults are the paper's.

    {keywords}
    workers (default None): the number of threads, such as 1; None uses all cores. It never changes the result.
    decisions (default 0): with 2, say, `result.decisions` holds every decision of the first two realizations.

    Bad settings raise `moodynet.InputError`, and those that can have no effect give a warning. For example:

        result = moodynet.simulate(rule="rl", aspiration=1.25, topology="scale_free", realizations=4)
        print(result.cooperation, result.traits["q"].mean())
    """
    study = make_study(study, **settings)
    idle = warn_of_idle(study)
    result = engine.run(study, workers=workers, decisions=decisions)
    return replace(result, notes=(*result.notes, *idle))
